package dev.understudy.durable.engine;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorRef;
import dev.understudy.blocking.Blocking;
import dev.understudy.durable.BacklogFullException;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.host.Turn;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Inbox;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Secrets;
import dev.understudy.durable.store.Tx;
import dev.understudy.supervisor.Supervisor;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sends from outside the handlers: it finds room, and hands the letters to the engine. */
public final class Sender {
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

  private final String path;
  private final Database database;
  private final Time time;
  private final Rooms rooms;
  private final Askers askers;
  private final Engine engine;
  private final Census census;
  private final ActorRef<Object> engineRef;
  private final ActorRef<Object> censusRef;
  private final Supplier<@Nullable Connection> transactions;

  /** Starts the two actors, the census last so that it stops first. */
  Sender(
      Supervisor tree,
      Database database,
      Time time,
      Rooms rooms,
      Askers askers,
      Engine engine,
      Census census,
      Supplier<@Nullable Connection> transactions)
      throws SQLException {
    this.path = tree.path();
    this.database = database;
    this.time = time;
    this.rooms = rooms;
    this.askers = askers;
    this.engine = engine;
    this.census = census;
    this.engineRef = engine.start(tree);
    this.censusRef = census.start(tree);
    this.transactions = transactions;
  }

  /** Stores letters of one kind, in the caller's transaction if it has one. */
  public void tell(List<Letter> letters) {
    Connection transaction = transactions.get();
    if (transaction != null) {
      tell(letters, transaction);
      return;
    }
    checkMayWait();
    try {
      awaitRoom(letters, FOREVER);
    } catch (TimeoutException e) {
      throw new AssertionError(e);
    }
    if (database.isInMemory()) {
      storeNow(letters);
      return;
    }
    AtomicReference<Send> send = new AtomicReference<>();
    CompletableFuture<Boolean> stored =
        engineRef.<Boolean>ask(
            reply -> {
              send.set(new Send(letters, reply, () -> reply.complete(true)));
              return send.get();
            },
            FOREVER);
    awaitCommit(requireNonNull(send.get()), stored);
  }

  private void awaitCommit(Send send, CompletableFuture<Boolean> stored) {
    try {
      try {
        stored.get();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        if (send.claim()) {
          stored.complete(false);
          throw new DurableException(send + " was interrupted, and was not stored", e);
        }
        Uninterruptibles.getUninterruptibly(stored, Micros.duration(database.settings().lease()));
      }
    } catch (TimeoutException e) {
      throw new DurableException(
          send + " was interrupted while the database was away, and may yet be stored", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof DurableException known) {
        throw new DurableException(String.valueOf(known.getMessage()), e.getCause());
      }
      String fate = send.claim() ? " was not stored: " : " may or may not have been stored: ";
      throw new DurableException(send + fate + e.getCause(), e);
    }
  }

  void tell(List<Letter> letters, Connection transaction) {
    checkOpen(letters);
    census.nudge();
    try (Tx tx = database.join(transaction)) {
      Blocking.run(
          () -> {
            Optional<String> full =
                rooms.tryAdmit(letters) ? Optional.empty() : rooms.countAndAdmit(tx, letters);
            if (full.isPresent()) {
              throw new BacklogFullException(
                  full.get()
                      + " messages, and a send in a transaction cannot wait; try again later, or"
                      + " raise DurableSpec.withCapacity");
            }
            Inbox.put(tx, letters);
          });
    } catch (SQLException e) {
      throw Secrets.failure(
          "a send to " + letters.get(0).address() + " failed in its transaction", e);
    }
    engine.tell(Engine.News.JOINED);
  }

  <R> CompletableFuture<R> ask(Letter unnumbered, Class<R> type, Duration timeout) {
    checkNotNull(type, "the reply's type must not be null");
    checkNotNull(timeout, "an ask's timeout must not be null");
    checkArgument(!timeout.isNegative(), "an ask's timeout must not be negative, got %s", timeout);
    checkState(
        !Turn.isInside(database, unnumbered.kind(), unnumbered.key()),
        "%s asks itself from its own handler, where no reply could come; use context.send",
        unnumbered.address());
    checkMayWait();
    Askers.Ask<R> ask = askers.create(type, unnumbered.address());
    List<Letter> letters = List.of(unnumbered.askedBy(database.session(), ask.number));
    try {
      Duration left = awaitRoom(letters, timeout);
      CompletableFuture<R> future =
          engineRef.<R>ask(
              reply -> {
                Send send = new Send(letters, reply, () -> {});
                ask.reply = reply;
                ask.send = send;
                askers.add(ask);
                if (database.isInMemory() && send.claim()) {
                  storeNow(letters);
                }
                return send;
              },
              left);
      ask.future = future;
      return future;
    } catch (TimeoutException | DurableException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /**
   * In memory there is no commit to share, and a handler in a simulation could not wait for one.
   */
  private void storeNow(List<Letter> letters) {
    try {
      database.borrow(
          Database.Mode.WRITE,
          tx -> {
            Inbox.put(tx, letters);
            return true;
          });
    } catch (SQLException e) {
      throw Secrets.failure("a send to " + letters.get(0).address() + " was not stored", e);
    }
    engine.tell(Engine.News.STORED);
  }

  /** Returns what is left of the timeout. */
  private Duration awaitRoom(List<Letter> letters, Duration timeout) throws TimeoutException {
    checkOpen(letters);
    census.nudge();
    if (rooms.tryAdmit(letters)) {
      return timeout;
    }
    String address = letters.get(0).address();
    long began = time.getAsLong();
    AtomicBoolean isAbandoned = new AtomicBoolean();
    try {
      if (!censusRef
          .<Boolean>ask(reply -> new Census.Request(letters, reply, isAbandoned), timeout)
          .get()) {
        throw closed(letters, null);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new DurableException(
          "a send to " + address + " was interrupted while it waited for room, and was not stored",
          e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TimeoutException) {
        TimeoutException full =
            new TimeoutException(
                address + " had no room within " + timeout + "; nothing was stored");
        full.initCause(e);
        throw full;
      }
      throw closed(letters, e);
    } finally {
      isAbandoned.set(true);
    }
    Duration left = timeout.minus(Micros.duration(time.getAsLong() - began));
    return left.isNegative() ? Duration.ZERO : left;
  }

  private void checkMayWait() {
    checkState(
        !database.isHeldByCaller(),
        "a handler that has taken context.connection() holds all of an SQLite store, so this send"
            + " could not commit; use context.send");
  }

  private void checkOpen(List<Letter> letters) {
    if (census.isClosed()) {
      throw closed(letters, null);
    }
  }

  private DurableException closed(List<Letter> letters, @Nullable Throwable cause) {
    return new DurableException(
        path + " is closed, and a send to " + letters.get(0).address() + " was not stored", cause);
  }
}
