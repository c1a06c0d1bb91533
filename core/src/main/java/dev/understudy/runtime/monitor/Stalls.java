package dev.understudy.runtime.monitor;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Lane;
import dev.understudy.event.Stall;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.report.StallReport;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Decides which of the {@link Monitor}'s sightings are stalls, and describes them. */
public final class Stalls {
  private static final long SHARED_DEFAULT = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long BORROWED_DEFAULT = TimeUnit.SECONDS.toNanos(5);

  /** A runnable thread that gets no CPU for less than this may only be short of a core. */
  private static final long IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private static final String NO_THREAD =
      "Find what holds the threads of its lane, or give the lane more.";

  private final Lanes lanes;
  private final Reporter reporter;
  private final Map<Lane, Long> thresholds;
  private final boolean on;
  private final boolean strict;

  public Stalls(
      Lanes lanes, Reporter reporter, boolean on, Map<Lane, Long> thresholds, boolean strict) {
    checkState(
        on || (thresholds.isEmpty() && !strict),
        "stallThreshold and strictStalls need the stall detection that has been switched off");
    this.on = on;
    this.lanes = lanes;
    this.reporter = reporter;
    this.thresholds = Map.copyOf(thresholds);
    this.strict = strict;
  }

  long shortestThreshold() {
    return on ? thresholds.values().stream().reduce(SHARED_DEFAULT, Math::min) : Durations.FOREVER;
  }

  /** Returns whether the actor's calls and queued turns can be stalls. */
  boolean appliesTo(ActorCell<?> cell) {
    Lane lane = cell.lane();
    return (on && LaneKind.of(lane) == LaneKind.SHARED) || threshold(lane) != Durations.FOREVER;
  }

  private long threshold(Lane lane) {
    if (!on) {
      return Durations.FOREVER;
    }
    boolean byKind = LaneKind.of(lane) == LaneKind.DEDICATED && !thresholds.containsKey(lane);
    return thresholds.getOrDefault(
        byKind ? Lane.dedicated() : lane,
        switch (LaneKind.of(lane)) {
          case SHARED -> SHARED_DEFAULT;
          case PINNED, EXECUTOR -> BORROWED_DEFAULT;
          case BLOCKING, COMPUTE, DEDICATED -> Durations.FOREVER;
        });
  }

  void checkCall(Call call, Sighting sighting, long elapsed) {
    sighting.held = sighting.age == 0 || call.runner().isInSection() ? 0 : sighting.held + elapsed;
    ActorCell<?> cell = call.task() instanceof ActorCell<?> actor ? actor : null;
    Lane lane = cell == null ? Lane.shared() : cell.lane();
    boolean stalled = sighting.held >= threshold(lane);
    // Chained code and listeners get no lane of their own to go to, so they are replaced sooner.
    if (cell == null ? sighting.held > 0 : stalled && LaneKind.of(lane) == LaneKind.SHARED) {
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
    reportCall(call, sighting, stack, blocked);
  }

  /** A simulated call stalls only if the test has shown by a setting that it cares. */
  void checkSimulated(ActorCell<?> cell, Call call, Sighting sighting, long elapsed) {
    sighting.held = call.runner().isInSection() ? 0 : sighting.held + elapsed;
    if ((strict || !thresholds.isEmpty())
        && !sighting.reported
        && sighting.held >= threshold(cell.lane())) {
      reportCall(call, sighting, List.of(Thread.currentThread().getStackTrace()), false);
    }
  }

  private void reportCall(
      Call call, Sighting sighting, List<StackTraceElement> stack, boolean blocked) {
    ActorCell<?> cell = call.task() instanceof ActorCell<?> actor ? actor : null;
    sighting.reported = true;
    call.markStalled();
    String path = cell == null ? "(" + call.runner().thread().getName() + ")" : cell.path();
    Stall stall =
        new StallReport(
            path,
            cell == null ? path : cell.pathPattern(),
            cell == null ? "chained code or a listener" : typeOf(call),
            Duration.ofNanos(sighting.held),
            stack,
            blocked ? Stall.Kind.BLOCKED : Stall.Kind.COMPUTING,
            cell == null
                ? "Hand slow work to an executor of your own."
                : remedy(cell.laneKind(), blocked));
    if (strict && cell != null) {
      IllegalStateException cause = new IllegalStateException(stall.toString());
      cause.setStackTrace(stack.toArray(StackTraceElement[]::new));
      cell.condemn(call, cause);
    }
    report(stall);
  }

  private static String remedy(LaneKind kind, boolean blocked) {
    if (blocked) {
      return kind == LaneKind.BLOCKING || kind == LaneKind.DEDICATED
          ? "Find what it waits for, or raise its lane's threshold."
          : kind == LaneKind.SHARED || kind == LaneKind.COMPUTE
              ? "Run the wait as a blocking section, or move the actor to Lane.blocking()."
              : "Its thread cannot be replaced; move the wait or the actor to Lane.blocking().";
    }
    return kind == LaneKind.COMPUTE || kind == LaneKind.DEDICATED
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
    if (!sighting.reported && sighting.age / 2 >= threshold(cell.lane())) {
      sighting.reported = true;
      Duration waited = Duration.ofNanos(sighting.age);
      report(
          new StallReport(
              cell.path(),
              cell.pathPattern(),
              "",
              waited,
              List.of(),
              Stall.Kind.UNSERVED,
              NO_THREAD));
    }
  }

  private void report(Stall stall) {
    lanes.control().dispatch(Task.of(() -> reporter.stall(stall)));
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
        node.path(),
        node.pathPattern(),
        "",
        Duration.ofNanos(nanos),
        List.of(),
        Stall.Kind.ABANDONED,
        NO_THREAD);
  }

  private static Stall abandoned(Node node, String in, long nanos, Thread thread, String remedy) {
    return new StallReport(
        node.path(),
        node.pathPattern(),
        in,
        Duration.ofNanos(nanos),
        List.of(thread.getStackTrace()),
        Stall.Kind.ABANDONED,
        JvmExit.holds(thread) ? "It has called System.exit, which never returns." : remedy);
  }

  private static String typeOf(Call call) {
    Object item = call.item();
    if (item instanceof Envelope.Hook hook) {
      return hook.method();
    }
    return item instanceof Envelope envelope ? envelope.type() : item.getClass().getName();
  }
}
