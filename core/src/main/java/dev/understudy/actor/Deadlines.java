package dev.understudy.actor;

import dev.understudy.event.Stall;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Wait;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Cuts a stop short. The {@link Monitor} then deals with the calls that are still running. */
final class Deadlines {
  private static final long LISTENER_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private Deadlines() {}

  /** Expires the node and all below it after the given time, unless it has ended by then. */
  static void set(Node node, long nanos) {
    if (nanos == Durations.FOREVER) {
      return;
    }
    if (nanos == 0) {
      expire(node);
      return;
    }
    Alarm alarm = node.services.timers.schedule(nanos, () -> expire(node));
    node.observe(exit -> alarm.unset());
  }

  /** Expires the node and all below it. It runs no user code. */
  static void expire(Node node) {
    node.visit(
        each -> {
          // The signal ends such a wait before the monitor can see it.
          Wait wait = each.currentWait();
          if (wait != null && wait.isInPlace()) {
            node.services.reporter.cutShort();
          }
          return each.expire();
        });
    node.services.monitor.press(node);
  }

  /** Applies the stop timeout to a halt: the instance becomes overdue, and the mailbox is kept. */
  static void limitHalt(ActorCell<?> cell) {
    long nanos = cell.settings.stopNanos();
    if (nanos == Durations.FOREVER) {
      return;
    }
    Extras extras = cell.extras();
    Alarm alarm =
        new Alarm() {
          @Override
          protected void fire() {
            synchronized (cell) {
              if (extras.haltLimit != this) {
                return;
              }
              cell.signal(Signals.OVERDUE);
            }
            cell.services.monitor.press(cell);
          }
        };
    extras.haltLimit = alarm;
    cell.services.timers.set(alarm, cell.services.timers.after(nanos));
    if (cell.phase == ActorCell.Phase.ENDED) {
      alarm.unset();
    }
  }

  /** Lifts the limit on a halt. For the turn. */
  static void haltEnded(ActorCell<?> cell) {
    Extras extras = cell.extras();
    Alarm alarm = extras.haltLimit;
    if (alarm == null) {
      return;
    }
    alarm.unset();
    synchronized (cell) {
      extras.haltLimit = null;
      // An abandoned call may yet return, and only this signal makes it look at its fate.
      if (!extras.abandoned && (cell.clearSignals(Signals.OVERDUE) & Signals.EXPIRED) != 0) {
        cell.signal(Signals.OVERDUE);
      }
    }
  }

  /**
   * Takes the cell from a call that will not return, or from a lane that will not run it, and ends
   * it elsewhere.
   *
   * @param call the stuck call, or null if the queued turn has been recalled
   */
  static void abandon(ActorCell<?> cell, @Nullable Call call, Stall stall) {
    Extras extras = cell.extras();
    synchronized (cell) {
      if (call != null && !call.isRunning()) {
        return;
      }
      extras.abandoned = true;
    }
    if (call != null) {
      call.runner().abandon(call);
      TimeoutException cause =
          new TimeoutException(cell.path() + " did not return in time, and was abandoned");
      cause.setStackTrace(stall.stack().toArray(StackTraceElement[]::new));
      Object item = call.item() instanceof Envelope.Hook ? null : call.item();
      extras.fault = new Failures.Fault(cause, item);
      extras.cause = extras.cause == null ? cause : extras.cause;
    }
    cell.dispatcher.release();
    cell.dispatcher = cell.services.lanes.rescue;
    cell.unhindered = false;
    cell.signal(Signals.END);
    // The stall is heard of first, unless a listener takes too long over it.
    AtomicBoolean resumed = new AtomicBoolean();
    Runnable resume =
        () -> {
          if (!resumed.getAndSet(true)) {
            cell.dispatcher.dispatch(cell);
          }
        };
    cell.services.reporter.abandoned.add(stall);
    Alarm impatience = cell.services.timers.schedule(LISTENER_NANOS, resume);
    cell.dispatcher.dispatch(
        Task.of(
            () -> {
              cell.services.reporter.stall(stall);
              impatience.unset();
              resume.run();
            }));
  }
}
