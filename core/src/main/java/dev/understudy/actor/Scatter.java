package dev.understudy.actor;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends to all the open workers of a pool, so that none with room waits for one without. */
final class Scatter {
  private final Engine engine;

  /** Every open worker, and those that have closed since the last send. */
  private volatile List<Replica> replicas;

  Scatter(Engine engine, List<Cell<?>> workers) {
    this.engine = engine;
    replicas = workers.stream().map(Replica::new).toList();
  }

  private List<Replica> open() {
    List<Replica> known = replicas;
    for (Replica replica : known) {
      if (replica.worker().isClosed()) {
        known = known.stream().filter(each -> !each.worker().isClosed()).toList();
        replicas = known;
        break;
      }
    }
    return known;
  }

  /** Sends to those with room, and then to the others, with the usual wait for room. */
  <T> List<T> toAll(Function<Object, T> send) {
    Round<T> round = new Round<>(open(), send);
    round.sendTo(replica -> replica.isFull() ? null : replica.worker());
    round.sendTo(Replica::worker);
    return round.results();
  }

  /** As {@link #toAll}, but once one worker has its copy, none that is stuck is waited for. */
  <T> List<T> toAny(Function<Object, T> send, long nanos) {
    long deadline = engine.timers.after(nanos);
    Round<T> round = new Round<>(open(), send);
    round.sendTo(replica -> replica.isFull() ? null : replica.worker());
    round.sendTo(Replica::spareRoom);
    round.sendTo(replica -> replica.awaitSpareRoom(deadline));
    round.sendTo(round.hasSent() ? Replica::refusal : Replica::worker);
    return round.results();
  }

  boolean awaitRoom(long nanos) {
    long deadline = engine.timers.after(nanos);
    for (Replica replica : open()) {
      if (replica.isFull() && (nanos == 0 || !replica.awaitRoom(deadline))) {
        return false;
      }
    }
    return true;
  }

  boolean putAll(Object message) {
    boolean any = false;
    for (Replica replica : open()) {
      Object item = engine.wrap(message);
      SendResult result = Sending.offer(replica.worker(), item);
      if (result == SendResult.FULL) {
        result = replica.worker().put(item, Integer.MAX_VALUE);
      }
      any |= result == SendResult.ACCEPTED;
    }
    return any;
  }

  /** One send to each worker, made in several passes. */
  private static final class Round<T> {
    private final List<Replica> replicas;
    private final Function<Object, T> send;
    private final List<@Nullable T> results;
    private int sent;

    Round(List<Replica> replicas, Function<Object, T> send) {
      this.replicas = replicas;
      this.send = send;
      results = new ArrayList<>(Collections.nCopies(replicas.size(), null));
    }

    /** Sends to each that has no copy yet, and to which there is a way. */
    void sendTo(Function<Replica, @Nullable Inbox<?>> way) {
      for (int i = 0; i < replicas.size() && sent < replicas.size(); i++) {
        Inbox<?> inbox = results.get(i) == null ? way.apply(replicas.get(i)) : null;
        if (inbox != null) {
          results.set(i, send.apply(inbox));
          sent++;
        }
      }
    }

    boolean hasSent() {
      return sent > 0;
    }

    @SuppressWarnings("NullAway") // the last pass leaves none out
    List<T> results() {
      return results;
    }
  }
}
