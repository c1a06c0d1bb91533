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
import org.jspecify.annotations.Nullable;

/** Decides which of the {@link Monitor}'s sightings are stalls, and describes them. */
final class Stalls {
  private static final long SHARED_DEFAULT = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long BORROWED_DEFAULT = TimeUnit.SECONDS.toNanos(5);

  private final Engine engine;
  private final Map<Lane, Long> thresholds;
  private final boolean strict;

  Stalls(Engine engine, Map<Lane, Long> thresholds, boolean strict) {
    this.engine = engine;
    this.thresholds = Map.copyOf(thresholds);
    this.strict = strict;
  }

  long shortestThreshold() {
    return thresholds.values().stream().reduce(SHARED_DEFAULT, Math::min);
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

  void checkCall(Call call, Monitor.Sighting sighting, long elapsed) {
    sighting.held = sighting.age == 0 || call.runner().isInSection() ? 0 : sighting.held + elapsed;
    Cell<?> cell = call.task() instanceof Cell<?> actor ? actor : null;
    Lane lane = cell == null ? Lane.shared() : Lanes.laneOf(cell);
    boolean stalled = sighting.held >= threshold(lane);
    // Chained code and listeners get no lane of their own to go to, so they are replaced sooner.
    if (cell == null ? sighting.held > 0 : stalled && lane.kind == Lane.Kind.SHARED) {
      call.runner().replace(call, false);
    }
    if (!stalled || sighting.reported) {
      return;
    }
    Thread thread = call.runner().thread();
    List<StackTraceElement> stack = List.of(thread.getStackTrace());
    boolean blocked = thread.getState() != Thread.State.RUNNABLE || isInNativeIo(stack);
    if (!call.isRunning()) {
      return;
    }
    sighting.reported = true;
    Stall stall =
        new Events.Stalled(
            cell == null ? "(" + thread.getName() + ")" : cell.path(),
            cell == null ? "chained code or a listener" : typeOf(call),
            Duration.ofNanos(sighting.held),
            stack,
            blocked ? Stall.Kind.BLOCKED : Stall.Kind.COMPUTING);
    if (strict && cell != null) {
      IllegalStateException cause = new IllegalStateException(stall.toString());
      cause.setStackTrace(stack.toArray(StackTraceElement[]::new));
      Calls.condemn(cell, call, cause);
    }
    report(stall);
  }

  /** A thread in a system call counts as runnable. */
  private static boolean isInNativeIo(List<StackTraceElement> stack) {
    if (stack.isEmpty() || !stack.get(0).isNativeMethod()) {
      return false;
    }
    String type = stack.get(0).getClassName();
    return Stream.of("sun.nio.", "java.io.", "java.net.").anyMatch(type::startsWith);
  }

  void checkQueued(Cell<?> cell, Monitor.Sighting sighting) {
    // Twice the threshold, so that replacing a stalled worker gets its chance first.
    if (!sighting.reported && sighting.age / 2 >= threshold(Lanes.laneOf(cell))) {
      sighting.reported = true;
      Duration waited = Duration.ofNanos(sighting.age);
      report(new Events.Stalled(cell.path(), "", waited, List.of(), Stall.Kind.UNSERVED));
    }
  }

  private void report(Stall stall) {
    engine.lanes.control.dispatch(Task.of(() -> engine.reporter.stall(stall)));
  }

  static Stall abandoned(Cell<?> cell, @Nullable Call call, long nanos) {
    return new Events.Stalled(
        cell.path(),
        call == null ? "" : typeOf(call),
        Duration.ofNanos(nanos),
        call == null ? List.of() : List.of(call.runner().thread().getStackTrace()),
        Stall.Kind.ABANDONED);
  }

  private static String typeOf(Call call) {
    Object item = call.item();
    if (item instanceof Envelope.Hook hook) {
      return hook.method;
    }
    return item instanceof Envelope envelope ? envelope.type() : item.getClass().getName();
  }
}
