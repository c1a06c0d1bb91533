package dev.understudy.durable.engine;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.store.Counts;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Link;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The actor that counts backlogs, for the gauges and for senders that wait for room, and sweeps out
 * what has expired. A count takes time linear in the backlog, so it paces itself by what the last
 * one cost, and works on a borrowed connection, apart from the engine.
 */
final class Census implements Actor<Object> {
  private static final Object NUDGE = "a durable store is in use";
  private static final long QUICKEST = 10 * Micros.MILLISECOND;

  /** A sender that waits for room. */
  record Request(List<Letter> letters, Reply<Boolean> reply, AtomicBoolean isAbandoned) {
    @Override
    public String toString() {
      return "a wait for room at " + letters.get(0).address();
    }
  }

  private final Database database;
  private final Rooms rooms;
  private final Time time;
  private final Set<String> hosted;
  private final AtomicBoolean isStale = new AtomicBoolean();
  private final Deque<Request> waiting = new ArrayDeque<>();
  private final Alarm alarm = new Alarm();
  private volatile @Nullable ActorRef<Object> self;
  private volatile boolean isClosed;
  private long countedAt;
  private long cost;
  private long pause = QUICKEST;
  private long sweepAt;

  Census(Database database, Rooms rooms, Time time, Set<String> hosted) {
    this.database = database;
    this.rooms = rooms;
    this.time = time;
    this.hosted = hosted;
    this.countedAt = time.getAsLong();
  }

  ActorRef<Object> start(Parent parent) {
    ActorRef<Object> actor =
        parent.spawn(ActorSpec.<Object>of("_census", () -> this).withLane(Lane.blocking()));
    self = actor;
    return actor;
  }

  /** Has a count made before long. Safe for any thread. */
  void nudge() {
    ActorRef<Object> actor = self;
    if (actor != null && !isStale.get() && isStale.compareAndSet(false, true)) {
      SendResult unused = actor.offer(NUDGE);
    }
  }

  /** It stops just before the engine does, so from then on nothing should be sent. */
  boolean isClosed() {
    return isClosed;
  }

  @Override
  public void onStart(Context<Object> context) {
    alarm.set(context, nextCount(), time.getAsLong());
  }

  @Override
  public void receive(Object message, Context<Object> context) {
    if (message instanceof Request request) {
      waiting.add(request);
      pause = QUICKEST;
    } else if (Alarm.RING.equals(message)) {
      alarm.cancel();
    }
    if (time.getAsLong() >= nextCount()) {
      count();
    }
    alarm.set(context, nextCount(), time.getAsLong());
  }

  private long nextCount() {
    if (!waiting.isEmpty()) {
      return countedAt + Math.max(pause, 3 * cost);
    }
    if (isStale.get()) {
      return countedAt + Math.max(Micros.SECOND, 20 * cost);
    }
    boolean isQuiet = hosted.isEmpty() || database.isInMemory();
    return isQuiet ? Micros.NEVER : countedAt + Math.max(5 * Micros.SECOND, 20 * cost);
  }

  private void count() {
    isStale.set(false);
    waiting.removeIf(request -> request.isAbandoned().get());
    pause = Math.min(2 * pause, Micros.SECOND / 4);
    Set<String> kinds = rooms.inUse();
    kinds.addAll(hosted);
    waiting.forEach(request -> kinds.add(request.letters().get(0).kind()));
    try (Link link = database.link()) {
      link.connect();
      long began = time.getAsLong();
      link.run(Database.Mode.COUNT, tx -> rooms.count(tx, kinds));
      cost = Math.min(time.getAsLong() - began, 3 * Micros.SECOND);
      for (Iterator<Request> line = waiting.iterator(); line.hasNext(); ) {
        Request request = line.next();
        if (link.run(Database.Mode.AUTO, tx -> rooms.admit(tx, request.letters())).isEmpty()) {
          line.remove();
          request.reply().complete(true);
        }
      }
      sweep(link);
    } catch (SQLException e) {
      // The engine reports an outage. Until it ends, the last count stands.
      isStale.set(true);
    }
    countedAt = time.getAsLong();
  }

  private void sweep(Link link) throws SQLException {
    long now = time.getAsLong();
    if (now >= sweepAt && !hosted.isEmpty()) {
      boolean hasMore;
      do {
        hasMore = link.run(Database.Mode.TIDY, Counts::sweep);
      } while (hasMore && time.getAsLong() - now < Micros.SECOND);
      sweepAt = hasMore ? now : now + Math.min(database.settings().retention(), 60 * Micros.SECOND);
      if (hasMore) {
        isStale.set(true);
      }
    }
  }

  @Override
  public void onStop(Context<Object> context, Exit exit) {
    alarm.cancel();
    if (exit.reason() != Exit.Reason.RESTARTING) {
      isClosed = true;
      for (Request request : waiting) {
        request.reply().complete(false);
      }
      waiting.clear();
    }
  }
}
