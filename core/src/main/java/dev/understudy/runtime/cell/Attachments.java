package dev.understudy.runtime.cell;

import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.tree.Node;
import java.util.Collections;
import java.util.HashMap;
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

  private @Nullable Map<String, ActorTimer> named; // guarded by the timers' lock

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

  /** Sets the timer going, in place of any other of its name. */
  ActorTimer begin(ActorTimer timer) {
    ActorTimer earlier = namesake(timer);
    if (earlier != null) {
      boolean unused = earlier.cancel();
    }
    add(timer);
    timer.arm();
    return timer;
  }

  /** Lists a one-shot again whose tick is stashed. Returns false if another has replaced it. */
  boolean putBack(ActorTimer timer) {
    if (namesake(timer) != null) {
      return false;
    }
    add(timer);
    return true;
  }

  private @Nullable ActorTimer namesake(ActorTimer timer) {
    synchronized (timers) {
      return named == null ? null : named.get(timer.name());
    }
  }

  private void add(ActorTimer timer) {
    String name = timer.name();
    synchronized (timers) {
      timers.add(timer);
      if (name != null) {
        named = named == null ? new HashMap<>(4) : named;
        named.put(name, timer);
      }
    }
  }

  void remove(ActorTimer timer) {
    synchronized (timers) {
      timers.remove(timer);
      if (named != null) {
        named.remove(timer.name(), timer);
      }
    }
  }

  /**
   * Returns whether the message of an {@code after} or an {@code at} is to come. For any thread.
   */
  boolean hasOneShot() {
    synchronized (timers) {
      return timers.stream().anyMatch(timer -> !timer.repeats());
    }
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
