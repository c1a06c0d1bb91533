package dev.understudy.durable.host;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.blocking.Blocking;
import dev.understudy.durable.DurableContext;
import dev.understudy.durable.Kind;
import dev.understudy.durable.format.Answers;
import dev.understudy.durable.format.Bodies;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Names;
import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Mail;
import dev.understudy.durable.store.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One call of a handler: its context, which collects what the call does. */
public final class Turn<M> implements DurableContext<M>, AutoCloseable {
  private static final ThreadLocal<@Nullable Turn<?>> CURRENT = new ThreadLocal<>();

  private final Run run;
  private final Kind<M, ?> kind;
  private final Mail mail;
  private final List<Consumer<Changes>> effects = new ArrayList<>();
  private final @Nullable Turn<?> outer = CURRENT.get();
  private byte @Nullable [] reply;
  private boolean isDeleted;
  private @Nullable TurnTransaction transaction;
  private @Nullable SQLException unavailable;

  Turn(Run run, Kind<M, ?> kind, Mail mail) {
    this.run = run;
    this.kind = kind;
    this.mail = mail;
    CURRENT.set(this);
  }

  /** Returns whether the calling thread is in this key's handler. */
  public static boolean isInside(Database database, String kind, String key) {
    Turn<?> turn = CURRENT.get();
    return turn != null
        && turn.run.hosted().database() == database
        && turn.kind.name().equals(kind)
        && turn.key().equals(key);
  }

  /** Notes that a read has failed for an outage, which a calling handler is then not blamed for. */
  public static void noteOutage(SQLException cause) {
    Turn<?> turn = CURRENT.get();
    if (turn != null) {
      turn.unavailable = cause;
    }
  }

  @Override
  public String key() {
    return run.key();
  }

  @Override
  public String messageId() {
    return mail.messageId() != null
        ? mail.messageId()
        : run.hosted().database().messageId(mail.id());
  }

  @Override
  public int attempt() {
    return run.troubleOf(mail).attempts() + 1;
  }

  @Override
  public <T> void send(Kind<T, ?> to, String key, T message) {
    checkInside();
    Letter letter =
        Letter.of(checkNotNull(to, "the kind must not be null"), Names.key(key), message, null);
    effects.add(changes -> changes.send(letter));
  }

  @Override
  public void reply(Object value) {
    checkInside();
    checkState(reply == null, "%s has replied to this message already", this);
    reply = Answers.reply(value);
  }

  @Override
  public void after(String name, Duration delay, M message) {
    setTimer(name, true, Micros.of(delay, "a timer's delay"), message);
  }

  @Override
  public void at(String name, Instant time, M message) {
    setTimer(name, false, Micros.of(time), message);
  }

  private void setTimer(String name, boolean isDelay, long micros, M message) {
    byte[] body = Bodies.encode(kind.messageCodec(), message, "the timer's message");
    change(name, Optional.of(new Changes.Timer(isDelay, micros, body)));
  }

  @Override
  public void cancel(String name) {
    change(name, Optional.empty());
  }

  private void change(String name, Optional<Changes.Timer> timer) {
    checkInside();
    String checked = Names.timer(name);
    effects.add(changes -> changes.setTimer(checked, timer));
  }

  @Override
  public Connection connection() {
    checkInside();
    if (transaction == null) {
      run.usesTransaction();
      try {
        transaction =
            Blocking.call(() -> TurnTransaction.begin(run.hosted().database(), run.host()));
      } catch (SQLException e) {
        unavailable = e;
        throw Secrets.failure(this + " could get no connection", e);
      }
    }
    return transaction.connection();
  }

  @Override
  public void delete() {
    checkInside();
    isDeleted = true;
    effects.add(Changes::delete);
  }

  private void checkInside() {
    checkState(
        CURRENT.get() == this, "the context of %s is valid only in its call, on its thread", this);
  }

  boolean isDeleted() {
    return isDeleted;
  }

  @Nullable TurnTransaction transaction() {
    return transaction;
  }

  /** Returns the database's failure, if it and not the handler is to blame for how this went. */
  @Nullable SQLException outage() {
    if (unavailable != null || transaction == null) {
      return unavailable;
    }
    SQLException failure = transaction.failure();
    if (transaction.isBroken()) {
      return failure != null ? failure : new SQLException("the connection was lost");
    }
    return failure != null && run.hosted().database().isPassing(failure) ? failure : null;
  }

  void applyTo(Changes changes) {
    changes.take(mail, reply == null ? Answers.none() : reply);
    effects.forEach(effect -> effect.accept(changes));
  }

  @Override
  public void close() {
    CURRENT.set(outer);
    if (transaction != null) {
      transaction.close();
    }
  }

  @Override
  public String toString() {
    return kind.name() + "/" + key();
  }
}
