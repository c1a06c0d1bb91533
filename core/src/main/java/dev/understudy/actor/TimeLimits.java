package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.waiting.Wait;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Enforces handler timeouts and passed deadlines on what the {@link Monitor} sees. */
final class TimeLimits {
  private static final long HANDLER_GRACE = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long ON_STOP_GRACE = TimeUnit.SECONDS.toNanos(1);
  private static final long QUEUE_GRACE = TimeUnit.MILLISECONDS.toNanos(200);

  private final Services services;
  private final JvmExit jvmExit;

  TimeLimits(Services services, JvmExit jvmExit) {
    this.services = services;
    this.jvmExit = jvmExit;
  }

  /** Returns whether a node that has become overdue is so still. */
  static boolean isOverdue(Node node) {
    return node.exit() == null
        && (!(node instanceof ActorCell<?> cell) || cell.has(Signals.OVERDUE));
  }

  void checkCall(ActorCell<?> cell, Call call, Sighting sighting) {
    long limit = cell.settings.handlerNanos();
    if (sighting.age >= limit && !sighting.timedOut && !(call.item() instanceof Envelope.Hook)) {
      TimeoutException cause =
          new TimeoutException(
              cell.path() + " took longer than its handler timeout of " + Duration.ofNanos(limit));
      cause.setStackTrace(call.runner().thread().getStackTrace());
      Calls.condemn(cell, call, cause);
      sighting.timedOut = true;
      interrupt(cell, call, "the waiting actor's handler timeout has passed");
    }
    if (sighting.age > 0 && cell.isClosing() && isExiting(call.runner().thread())) {
      Deadlines.abandon(cell, call, Stalls.abandonedInCall(cell, call, sighting.age));
    } else if (cell.has(Signals.OVERDUE)) {
      long overdue =
          sighting.overdueFor() - (call.item() == Envelope.Hook.STOP ? ON_STOP_GRACE : 0);
      if (overdue >= 0 && !sighting.interrupted) {
        sighting.interrupted = true;
        services.reporter.cutShort();
        interrupt(cell, call, "the deadline for stopping the waiting actor has passed");
      } else if (overdue >= HANDLER_GRACE) {
        Deadlines.abandon(cell, call, Stalls.abandonedInCall(cell, call, sighting.age));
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
    if (!cell.has(Signals.OVERDUE)) {
      return;
    }
    // The code of the other lanes' actors may depend on its thread, so it runs nowhere else.
    boolean movable = Lanes.laneOf(cell).kind == Lane.Kind.BLOCKING;
    if (sighting.overdueFor() >= (movable ? QUEUE_GRACE : ON_STOP_GRACE)
        && cell.dispatcher.recall(cell)) {
      if (movable) {
        services.lanes.rescue.dispatch(cell);
      } else {
        Deadlines.abandon(cell, null, Stalls.abandonedWithoutThread(cell, sighting.age));
      }
    }
  }

  /** Finds other threads for the overdue actors of a scheduler whose queue stands still. */
  void checkQueue(Scheduler scheduler, Sighting first) {
    if (scheduler != services.lanes.rescue && first.age >= QUEUE_GRACE) {
      scheduler.recallAll(
          task -> task instanceof ActorCell<?> cell && cell.has(Signals.OVERDUE),
          services.lanes.rescue::dispatch);
    }
  }

  void checkListener(ListenerCall listenerCall, Sighting sighting) {
    for (Node node : listenerCall.held()) {
      boolean late = node.exit() == null && isPastDeadline(node);
      if (late
          ? sighting.overdueFor() >= ON_STOP_GRACE || isExiting(listenerCall.thread())
          : node.exit() == null
              && ((ChildNode) node).isClosing()
              && isExiting(listenerCall.thread())) {
        long age = sighting.age;
        services.lanes.rescue.dispatch(
            Task.of(() -> WriteOff.heldByListener(node, listenerCall, age)));
      }
    }
  }

  private boolean isPastDeadline(Node node) {
    return node instanceof ActorCell<?> cell
        ? cell.has(Signals.OVERDUE)
        : services.monitor.isPressing(node);
  }
}
