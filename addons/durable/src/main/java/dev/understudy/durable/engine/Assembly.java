package dev.understudy.durable.engine;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.blocking.Blocking;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.DurableRef;
import dev.understudy.durable.Kind;
import dev.understudy.durable.KindStatus;
import dev.understudy.durable.host.Behavior;
import dev.understudy.durable.host.Hosted;
import dev.understudy.durable.host.Turn;
import dev.understudy.durable.store.Counts;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Hosts;
import dev.understudy.durable.store.Secrets;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tree behind a {@code Durable}. Children stop newest first, and that is the whole shutdown
 * protocol: a kind's gate stops new runs, its keys finish theirs, and the engine, which is oldest,
 * commits them and leaves. The lease is renewed until the database is closed, after all that.
 */
public final class Assembly {
  private static final Policy POLICY =
      Policy.oneForOne()
          .withUnlimitedRestarts()
          .withBackoff(Duration.ofMillis(50), Duration.ofSeconds(5));

  private final Supervisor tree;
  private final Database database;
  private final Time time;
  private final Rooms rooms;
  private final Engine engine;
  private final Census census;
  private final Sender sender;
  private final Map<String, Hosted> kinds = new ConcurrentHashMap<>();
  private final List<Cancellable> gauges = new CopyOnWriteArrayList<>();
  private final Object hosting = new Object();
  private volatile boolean isReleased;

  private Assembly(Supervisor tree, Database database, Supplier<@Nullable Connection> transactions)
      throws SQLException {
    Askers askers = new Askers();
    this.tree = tree;
    this.database = database;
    this.time = new Time(database.settings().clock());
    this.rooms = new Rooms(time);
    this.census = new Census(database, rooms, time, kinds.keySet());
    this.engine = new Engine(tree.path(), database, time, askers, census::nudge);
    database.borrow(Database.Mode.COUNT, tx -> rooms.count(tx, Counts.kinds(tx)));
    this.sender = new Sender(tree, database, time, rooms, askers, engine, census, transactions);
  }

  /** Builds the tree, which from now on owns the database. */
  public static Assembly start(
      Parent parent, String name, Database database, Supplier<@Nullable Connection> transactions)
      throws SQLException {
    Supervisor tree = null;
    try {
      tree = Supervisor.create(parent, name, POLICY);
      Assembly parts = new Assembly(tree, database, transactions);
      CompletableFuture<Void> unused = tree.termination().thenRun(parts::release);
      return parts;
    } catch (SQLException | RuntimeException e) {
      if (tree != null) {
        tree.close();
      }
      database.close();
      throw e;
    }
  }

  public Supervisor tree() {
    return tree;
  }

  public Sender sender() {
    return sender;
  }

  public <M, S> DurableRef<M, S> ref(Kind<M, S> kind, String key) {
    return new Ref<>(this, kind, key, null);
  }

  public void host(Behavior<?, ?> behavior) {
    String name = behavior.kind().name();
    synchronized (hosting) {
      checkState(!census.isClosed(), "%s is closed, and cannot host %s", tree.path(), name);
      checkArgument(
          !kinds.containsKey(name), "%s hosts a kind named %s already", tree.path(), name);
      call(Database.Mode.WRITE, tx -> Hosts.register(tx, name, behavior.capacity()));
      call(Database.Mode.COUNT, tx -> rooms.count(tx, List.of(name)));
      Supervisor node = Supervisor.create(tree, name, POLICY);
      Hosted kind = engine.prepare(behavior, node);
      node.spawn(ActorSpec.of("gate", Gate::new));
      kinds.put(name, kind);
      gauges.add(
          tree.system()
              .addGauges(node.path(), () -> Status.gauges(rooms.status(name, shardsHeld(name)))));
      engine.host(kind);
      census.nudge();
    }
  }

  public KindStatus status(String kind) {
    Counts.Count count =
        requireNonNull(call(Database.Mode.COUNT, tx -> Counts.count(tx, List.of(kind))).get(kind));
    return Status.of(count, count.age(), shardsHeld(kind));
  }

  private int shardsHeld(String kind) {
    Hosted hosted = kinds.get(kind);
    return hosted == null ? 0 : Long.bitCount(hosted.holding().owned());
  }

  public <T> T read(Database.Work<T> work) {
    return call(Database.Mode.AUTO, work);
  }

  /** Makes an operator's change, and has every host look at it. */
  public boolean repair(Database.Work<Boolean> work) {
    boolean changed = call(Database.Mode.WRITE, work);
    engine.tell(Engine.News.REPAIRED);
    census.nudge();
    return changed;
  }

  /** Does work that may be repeated, on the calling thread, and waits out a short outage. */
  <T> T call(Database.Mode mode, Database.Work<T> work) {
    long deadline = System.nanoTime() + TimeUnit.MICROSECONDS.toNanos(database.settings().lease());
    return Blocking.call(
        () -> {
          while (true) {
            if (isReleased) {
              throw new DurableException(tree.path() + " is closed");
            }
            try {
              return database.borrow(mode, work);
            } catch (SQLException e) {
              if (database.isLasting(e)
                  || System.nanoTime() - deadline >= 0
                  || Thread.currentThread().isInterrupted()) {
                if (!database.isLasting(e)) {
                  Turn.noteOutage(e);
                }
                throw Secrets.failure(tree.path() + " cannot use its database", e);
              }
              LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
            }
          }
        });
  }

  public void close() {
    tree.close();
    if (tree.termination().isDone()) {
      release();
    }
  }

  private synchronized void release() {
    if (!isReleased) {
      isReleased = true;
      gauges.forEach(Cancellable::cancel);
      engine.end();
      database.close();
    }
  }

  /** Gets no messages: it is the first to be stopped. */
  private final class Gate implements Actor<Void> {
    @Override
    public void receive(Void message, Context<Void> context) {}

    @Override
    public void onStart(Context<Void> context) {
      engine.setDraining(false);
    }

    @Override
    public void onStop(Context<Void> context, Exit exit) {
      engine.setDraining(true);
    }
  }
}
