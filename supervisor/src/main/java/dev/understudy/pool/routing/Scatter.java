package dev.understudy.pool.routing;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.send.Sending;
import dev.understudy.runtime.tree.Services;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends to all the open workers of a pool, so that none with room waits for one without. */
final class Scatter {
  private final Services services;

  /** Every open worker, and those that have closed since the last send. */
  private volatile List<ScatterTarget> targets;

  Scatter(Services services, List<ActorCell<?>> workers) {
    this.services = services;
    targets = workers.stream().map(ScatterTarget::new).toList();
  }

  private List<ScatterTarget> open() {
    List<ScatterTarget> known = targets;
    for (ScatterTarget target : known) {
      if (target.worker().isClosed()) {
        known = known.stream().filter(each -> !each.worker().isClosed()).toList();
        targets = known;
        break;
      }
    }
    return known;
  }

  /** Sends to those with room, and then to the others, with the usual wait for room. */
  <T> List<T> toAll(Function<ActorRef<?>, T> send) {
    Round<T> round = new Round<>(open(), send);
    round.sendTo(target -> target.isFull() ? null : target.worker());
    round.sendTo(ScatterTarget::worker);
    return round.results();
  }

  /** As {@link #toAll}, but once one worker has its copy, none that is stuck is waited for. */
  <T> List<T> toAny(Function<ActorRef<?>, T> send, long nanos) {
    long deadline = services.timers().after(nanos);
    Round<T> round = new Round<>(open(), send);
    round.sendTo(target -> target.isFull() ? null : target.worker());
    round.sendTo(ScatterTarget::spareRoom);
    round.sendTo(target -> target.awaitSpareRoom(deadline));
    round.sendTo(round.hasSent() ? ScatterTarget::refusal : ScatterTarget::worker);
    return round.results();
  }

  boolean awaitRoom(long nanos) {
    long deadline = services.timers().after(nanos);
    for (ScatterTarget target : open()) {
      if (target.isFull() && (nanos == 0 || !target.awaitRoom(deadline))) {
        return false;
      }
    }
    return true;
  }

  boolean putAll(Object message) {
    boolean any = false;
    for (ScatterTarget target : open()) {
      Object item = services.wrap(message);
      SendResult result = Sending.offer(target.worker(), item);
      if (result == SendResult.FULL) {
        result = target.worker().put(item, Integer.MAX_VALUE);
      }
      any |= result == SendResult.ACCEPTED;
    }
    return any;
  }

  /** One send to each worker, made in several passes. */
  private static final class Round<T> {
    private final List<ScatterTarget> targets;
    private final Function<ActorRef<?>, T> send;
    private final List<@Nullable T> results;
    private int sent;

    Round(List<ScatterTarget> targets, Function<ActorRef<?>, T> send) {
      this.targets = targets;
      this.send = send;
      results = new ArrayList<>(Collections.nCopies(targets.size(), null));
    }

    /** Sends to each that has no copy yet, and to which there is a way. */
    void sendTo(Function<ScatterTarget, @Nullable LocalRef<?>> way) {
      for (int i = 0; i < targets.size() && sent < targets.size(); i++) {
        LocalRef<?> target = results.get(i) == null ? way.apply(targets.get(i)) : null;
        if (target != null) {
          results.set(i, send.apply(target));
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
