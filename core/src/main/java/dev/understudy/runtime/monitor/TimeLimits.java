package dev.understudy.runtime.monitor;

import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.report.ListenerCall;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.report.Subject;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Wait;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;

/** Enforces handler timeouts and passed deadlines on what the {@link Monitor} sees. */
final class TimeLimits {
  private static final long HANDLER_GRACE = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long ON_STOP_GRACE = TimeUnit.SECONDS.toNanos(1);
  private static final long QUEUE_GRACE = TimeUnit.MILLISECONDS.toNanos(200);

  private final Lanes lanes;
  private final Reporter reporter;
  private final Predicate<Node> isPressed;
  private final JvmExit jvmExit;

  TimeLimits(Lanes lanes, Reporter reporter, JvmExit jvmExit, Predicate<Node> isPressed) {
    this.lanes = lanes;
    this.reporter = reporter;
    this.isPressed = isPressed;
    this.jvmExit = jvmExit;
  }

  /** Returns whether a node that has become overdue is so still. */
  static boolean isOverdue(Node node) {
    return node.exit() == null && (!(node instanceof ActorCell<?> cell) || cell.isOverdue());
  }

  /** Condemns a call that has just passed its handler timeout, and returns whether it had. */
  private static boolean timesOut(ActorCell<?> cell, Call call, Sighting sighting) {
    long limit = cell.settings().handlerNanos();
    if (sighting.age < limit || sighting.timedOut || call.item() instanceof Envelope.Hook) {
      return false;
    }
    TimeoutException cause =
        new TimeoutException(
            cell.path() + " took longer than its handler timeout of " + Duration.ofNanos(limit));
    cause.setStackTrace(call.runner().thread().getStackTrace());
    cell.condemn(call, cause);
    sighting.timedOut = true;
    return true;
  }

  /** A simulated call cannot be interrupted, but it counts as if it had been. */
  void checkSimulated(ActorCell<?> cell, Call call, Sighting sighting) {
    boolean unused = timesOut(cell, call, sighting);
    long grace = call.item() == Envelope.Hook.STOP ? ON_STOP_GRACE : 0;
    if (cell.isOverdue() && sighting.age > grace && !sighting.interrupted) {
      sighting.interrupted = true;
      reporter.cutShort();
    }
  }

  void checkCall(ActorCell<?> cell, Call call, Sighting sighting) {
    if (timesOut(cell, call, sighting)) {
      interrupt(cell, call, "the waiting actor's handler timeout has passed");
    }
    if (sighting.age > 0 && cell.isClosing() && isExiting(call.runner().thread())) {
      cell.abandon(call, Stalls.abandonedInCall(cell, call, sighting.age));
    } else if (cell.isOverdue()) {
      long overdue =
          sighting.overdueFor() - (call.item() == Envelope.Hook.STOP ? ON_STOP_GRACE : 0);
      if (overdue >= 0 && !sighting.interrupted) {
        sighting.interrupted = true;
        reporter.cutShort();
        interrupt(cell, call, "the deadline for stopping the waiting actor has passed");
      } else if (overdue >= HANDLER_GRACE) {
        cell.abandon(call, Stalls.abandonedInCall(cell, call, sighting.age));
      }
    }
  }

  /** Such a thread waits for the shutdown hooks, and one of them may be waiting for its actor. */
  private boolean isExiting(Thread thread) {
    return jvmExit.hasBegun() && JvmExit.holds(thread);
  }

  /** Also ends a wait such as {@code join}, which an interrupt alone does not. */
  private static void interrupt(ActorCell<?> cell, Call call, String why) {
    call.interrupt();
    Wait wait = cell.currentWait();
    if (wait != null && wait.isInPlace() && call.isRunning()) {
      wait.release(why);
    }
  }

  /** For a turn that waits on a lane without a scheduler. */
  void checkQueued(ActorCell<?> cell, Sighting sighting) {
    if (!cell.isOverdue()) {
      return;
    }
    // The code of the other lanes' actors may depend on its thread, so it runs nowhere else.
    boolean movable = cell.laneKind() == LaneKind.BLOCKING;
    if (sighting.overdueFor() >= (movable ? QUEUE_GRACE : ON_STOP_GRACE)
        && cell.dispatcher().recall(cell)) {
      if (movable) {
        lanes.rescue().dispatch(cell);
      } else {
        cell.abandon(null, Stalls.abandonedWithoutThread(cell, sighting.age));
      }
    }
  }

  /** Finds other threads for the overdue actors of a scheduler whose queue stands still. */
  void checkQueue(Scheduler scheduler, Sighting first) {
    if (scheduler != lanes.rescue() && first.age >= QUEUE_GRACE) {
      scheduler.recallAll(
          task -> task instanceof ActorCell<?> cell && cell.isOverdue(), lanes.rescue()::dispatch);
    }
  }

  void checkListener(ListenerCall listenerCall, Sighting sighting) {
    for (Subject held : listenerCall.held()) {
      Node node = (Node) held;
      boolean late = node.exit() == null && isPastDeadline(node);
      if (late
          ? sighting.overdueFor() >= ON_STOP_GRACE || isExiting(listenerCall.thread())
          : node.exit() == null
              && ((ChildNode) node).isClosing()
              && isExiting(listenerCall.thread())) {
        long age = sighting.age;
        lanes.rescue().dispatch(Task.of(() -> WriteOff.heldByListener(node, listenerCall, age)));
      }
    }
  }

  private boolean isPastDeadline(Node node) {
    return node instanceof ActorCell<?> cell ? cell.isOverdue() : isPressed.test(node);
  }
}
