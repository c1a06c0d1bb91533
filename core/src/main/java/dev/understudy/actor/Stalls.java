package dev.understudy.actor;

import dev.understudy.event.Stall;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Decides which of the {@link Monitor}'s sightings are stalls, and describes them. */
final class Stalls {
  private static final long SHARED_DEFAULT = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long BORROWED_DEFAULT = TimeUnit.SECONDS.toNanos(5);

  /** A runnable thread that gets no CPU for less than this may only be short of a core. */
  private static final long IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private static final String NO_THREAD =
      "Find what holds the threads of its lane, or give the lane more.";

  private final Services services;
  private final Map<Lane, Long> thresholds;
  private final boolean strict;

  Stalls(Services services, Map<Lane, Long> thresholds, boolean strict) {
    this.services = services;
    this.thresholds = Map.copyOf(thresholds);
    this.strict = strict;
  }

  long shortestThreshold() {
    return thresholds.values().stream().reduce(SHARED_DEFAULT, Math::min);
  }

  /** Returns whether the actor's calls and queued turns can be stalls. */
  boolean appliesTo(ActorCell<?> cell) {
    Lane lane = Lanes.laneOf(cell);
    return lane.kind == Lane.Kind.SHARED || threshold(lane) != Durations.FOREVER;
  }

  private long threshold(Lane lane) {
    boolean byKind = lane.kind == Lane.Kind.DEDICATED && !thresholds.containsKey(lane);
    return thresholds.getOrDefault(
        byKind ? Lane.dedicated() : lane,
        switch (lane.kind) {
          case SHARED -> SHARED_DEFAULT;
          case PINNED, EXECUTOR -> BORROWED_DEFAULT;
          case BLOCKING, COMPUTE, DEDICATED -> Durations.FOREVER;
        });
  }

  void checkCall(Call call, Sighting sighting, long elapsed) {
    sighting.held = sighting.age == 0 || call.runner().isInSection() ? 0 : sighting.held + elapsed;
    ActorCell<?> cell = call.task() instanceof ActorCell<?> actor ? actor : null;
    Lane lane = cell == null ? Lane.shared() : Lanes.laneOf(cell);
    boolean stalled = sighting.held >= threshold(lane);
    // Chained code and listeners get no lane of their own to go to, so they are replaced sooner.
    if (cell == null ? sighting.held > 0 : stalled && lane.kind == Lane.Kind.SHARED) {
      call.runner().replace(call, false);
    }
    if (sighting.reported || sighting.held < threshold(lane) / 4) {
      return;
    }
    Thread thread = call.runner().thread();
    boolean runnable = thread.getState() == Thread.State.RUNNABLE;
    if (runnable) {
      sighting.cpu().read(thread, elapsed);
    }
    if (!stalled) {
      return;
    }
    List<StackTraceElement> stack = List.of(thread.getStackTrace());
    long idle = sighting.cpu().idleNanos();
    boolean blocked = !runnable || isInNativeIo(stack) || idle >= IDLE_NANOS;
    if (!call.isRunning() || (!blocked && idle > 0)) {
      return;
    }
    sighting.reported = true;
    Stall stall =
        new StallReport(
            cell == null ? "(" + thread.getName() + ")" : cell.path(),
            cell == null ? "chained code or a listener" : typeOf(call),
            Duration.ofNanos(sighting.held),
            stack,
            blocked ? Stall.Kind.BLOCKED : Stall.Kind.COMPUTING,
            cell == null ? "Hand slow work to an executor of your own." : remedy(lane, blocked));
    if (strict && cell != null) {
      IllegalStateException cause = new IllegalStateException(stall.toString());
      cause.setStackTrace(stack.toArray(StackTraceElement[]::new));
      Calls.condemn(cell, call, cause);
    }
    report(stall);
  }

  private static String remedy(Lane lane, boolean blocked) {
    if (blocked) {
      return lane.kind == Lane.Kind.BLOCKING || lane.kind == Lane.Kind.DEDICATED
          ? "Find what it waits for, or raise its lane's threshold."
          : lane.kind == Lane.Kind.SHARED || lane.kind == Lane.Kind.COMPUTE
              ? "Run the wait as a blocking section, or move the actor to Lane.blocking()."
              : "Its thread cannot be replaced; move the wait or the actor to Lane.blocking().";
    }
    return lane.kind == Lane.Kind.COMPUTE || lane.kind == Lane.Kind.DEDICATED
        ? "Split the work into messages, or raise its lane's threshold."
        : "Split the work into messages, or move the actor to Lane.compute().";
  }

  /** A thread in a system call counts as runnable. */
  private static boolean isInNativeIo(List<StackTraceElement> stack) {
    if (stack.isEmpty() || !stack.get(0).isNativeMethod()) {
      return false;
    }
    String type = stack.get(0).getClassName();
    return Stream.of("sun.nio.", "java.io.", "java.net.").anyMatch(type::startsWith);
  }

  void checkQueued(ActorCell<?> cell, Sighting sighting) {
    // Twice the threshold, so that replacing a stalled worker gets its chance first.
    if (!sighting.reported && sighting.age / 2 >= threshold(Lanes.laneOf(cell))) {
      sighting.reported = true;
      Duration waited = Duration.ofNanos(sighting.age);
      report(new StallReport(cell.path(), "", waited, List.of(), Stall.Kind.UNSERVED, NO_THREAD));
    }
  }

  private void report(Stall stall) {
    services.lanes.control.dispatch(Task.of(() -> services.reporter.stall(stall)));
  }

  static Stall abandonedInCall(ActorCell<?> cell, Call call, long nanos) {
    return abandoned(
        cell, typeOf(call), nanos, call.runner().thread(), "Let its code end when interrupted.");
  }

  static Stall abandonedInListener(Node node, Thread thread, long nanos) {
    return abandoned(node, "a listener", nanos, thread, "Let the listener return quickly.");
  }

  static Stall abandonedWithoutThread(Node node, long nanos) {
    return new StallReport(
        node.path(), "", Duration.ofNanos(nanos), List.of(), Stall.Kind.ABANDONED, NO_THREAD);
  }

  private static Stall abandoned(Node node, String in, long nanos, Thread thread, String remedy) {
    return new StallReport(
        node.path(),
        in,
        Duration.ofNanos(nanos),
        List.of(thread.getStackTrace()),
        Stall.Kind.ABANDONED,
        JvmExit.holds(thread) ? "It has called System.exit, which never returns." : remedy);
  }

  private static String typeOf(Call call) {
    Object item = call.item();
    if (item instanceof Envelope.Hook hook) {
      return hook.method;
    }
    return item instanceof Envelope envelope ? envelope.type() : item.getClass().getName();
  }
}
