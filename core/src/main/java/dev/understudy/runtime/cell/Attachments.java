package dev.understudy.runtime.cell;

import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.tree.Node;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The timers, watches and pipes of one instance, which end with it. */
final class Attachments {
  private final Lifecycle<?> actor;

  /** Synchronized, because any thread may cancel a timer. */
  private final Set<ActorTimer> timers = Collections.synchronizedSet(new LinkedHashSet<>(2));

  // Written by the turn alone.
  private final Map<Node, Watch> watches = new LinkedHashMap<>(4);
  private boolean closed;
  private volatile @Nullable Pipes pipes;

  Attachments(Lifecycle<?> actor) {
    this.actor = actor;
  }

  Lifecycle<?> actor() {
    return actor;
  }

  boolean isClosed() {
    return closed;
  }

  void add(ActorTimer timer) {
    timers.add(timer);
  }

  void remove(ActorTimer timer) {
    timers.remove(timer);
  }

  /** Begins a watch, in place of any earlier one on that node. */
  void watch(Node watched, Function<Exit, ?> toMessage) {
    Watch watch = new Watch(this, watched, toMessage);
    Watch earlier = watches.put(watched, watch);
    if (earlier != null) {
      watched.unobserve(earlier);
    }
    watched.observe(watch);
  }

  /** Ends a watch whose notice has come, and returns whether it was still wanted. */
  boolean take(Node watched, Watch watch) {
    return watches.remove(watched, watch);
  }

  @Nullable Pipes pipesIfAny() {
    return pipes;
  }

  Pipes pipes() {
    Pipes made = pipes == null ? new Pipes(actor) : pipes;
    pipes = made;
    return made;
  }

  /** Ends them all. What pipes and one-shot timers had yet to deliver is reported. */
  void close(DeadLetter.Reason reason) {
    closed = true;
    watches.forEach(Node::unobserve);
    watches.clear();
    if (pipes != null) {
      pipes.close(reason);
    }
    List.copyOf(timers).forEach(timer -> timer.lose(reason));
  }
}
