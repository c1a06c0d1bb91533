package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Wait;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Samples the calls in progress from the timer thread, for as long as there are any. It ends long
 * slices, has stalls reported, enforces handler timeouts, and interrupts and abandons overdue
 * calls. No message pays for this: a call is timed from when it is first seen.
 *
 * <p>Time is counted in samples, each worth at most two periods, so a pause of the whole JVM adds
 * next to nothing. All but {@code period} is confined to the timer thread.
 */
final class Monitor {
  private static final long HANDLER_GRACE = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long ON_STOP_GRACE = TimeUnit.SECONDS.toNanos(1);
  private static final long MAX_PERIOD = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long MIN_PERIOD = TimeUnit.MILLISECONDS.toNanos(1);

  private final Engine engine;
  private final Stalls stalls;
  private final AtomicLong period = new AtomicLong(MAX_PERIOD);
  private final Alarm alarm = Alarm.of(this::sample);
  private Map<Runner, Sighting> running = Map.of();
  private Map<Cell<?>, Sighting> queued = Map.of();
  private long sampledAt;
  private long handled;

  Monitor(Engine engine, Stalls stalls) {
    this.engine = engine;
    this.stalls = stalls;
    expect(stalls.shortestThreshold());
  }

  /** Samples often enough to notice a limit of this length. */
  void expect(long limitNanos) {
    if (limitNanos / 4 < MAX_PERIOD && limitNanos / 4 < period.get()) {
      period.accumulateAndGet(Math.max(MIN_PERIOD, limitNanos / 4), Math::min);
    }
  }

  /** Work has begun after a time without any. */
  void wake() {
    engine.timers.schedule(period.get(), this::hurry);
  }

  /** Samples now. For the timer thread. */
  void hurry() {
    if (!engine.isSimulated()) {
      alarm.unset();
      sample();
    }
  }

  private void sample() {
    long now = engine.timers.now();
    long elapsed = Math.min(now - sampledAt, 2 * period.get());
    sampledAt = now;
    engine.threads.stopWatching();
    boolean idle = engine.lanes.isIdle();
    if (idle) {
      running = Map.of();
      queued = Map.of();
    } else {
      sampleCalls(elapsed);
      sampleQueues(elapsed);
      engine.lanes.preempt(runner -> running.containsKey(runner) && running.get(runner).age > 0);
    }
    // Under a trickle of messages, stopping and starting again would wake this thread twice.
    long handledBefore = handled;
    handled = engine.lanes.handled();
    if ((!idle || handled != handledBefore) && engine.threads.keepWatching()) {
      engine.timers.set(alarm, now + period.get());
    }
  }

  private void sampleCalls(long elapsed) {
    Map<Runner, Sighting> seen = new HashMap<>();
    for (Runner runner : engine.lanes.runners()) {
      Call call = runner.call();
      if (call != null && !(call.task() instanceof Cell<?> cell && !cell.hasTurns())) {
        Sighting sighting = Sighting.next(running.get(runner), call.step(), elapsed);
        seen.put(runner, sighting);
        stalls.checkCall(call, sighting, elapsed);
        if (call.task() instanceof Cell<?> cell) {
          enforceLimits(cell, call, sighting);
        }
      }
    }
    running = seen;
  }

  private void enforceLimits(Cell<?> cell, Call call, Sighting sighting) {
    long limit = cell.settings.handlerNanos();
    if (sighting.age >= limit && !sighting.timedOut && !(call.item() instanceof Envelope.Hook)) {
      sighting.timedOut = true;
      TimeoutException cause =
          new TimeoutException(
              cell.path() + " took longer than its handler timeout of " + Duration.ofNanos(limit));
      cause.setStackTrace(call.runner().thread().getStackTrace());
      Calls.condemn(cell, call, cause);
      interrupt(cell, call, "the waiting actor's handler timeout has passed");
    }
    if (sighting.age > 0 && cell.isClosing() && JvmExit.holds(call.runner().thread())) {
      // The call waits for the shutdown hooks, and one of them may be waiting for this actor.
      Deadlines.abandon(cell, call, Stalls.abandoned(cell, call, sighting.age));
    } else if (cell.has(Signals.OVERDUE)) {
      long overdue =
          sighting.overdueFor() - (call.item() == Envelope.Hook.STOP ? ON_STOP_GRACE : 0);
      if (overdue >= 0 && !sighting.interrupted) {
        sighting.interrupted = true;
        interrupt(cell, call, "the deadline for stopping the waiting actor has passed");
      } else if (overdue >= HANDLER_GRACE) {
        Deadlines.abandon(cell, call, Stalls.abandoned(cell, call, sighting.age));
      }
    }
  }

  /** Also ends a wait such as {@code join}, which an interrupt alone does not. */
  private static void interrupt(Cell<?> cell, Call call, String why) {
    call.interrupt();
    Wait wait = cell.currentWait();
    if (wait != null && wait.isInPlace() && call.isRunning()) {
      wait.release(why);
    }
  }

  private void sampleQueues(long elapsed) {
    Map<Cell<?>, Sighting> seen = new HashMap<>();
    for (Task task : engine.lanes.waiting()) {
      if (task instanceof Cell<?> cell) {
        Sighting sighting = Sighting.next(queued.get(cell), cell.mailbox.handled(), elapsed);
        seen.put(cell, sighting);
        stalls.checkQueued(cell, sighting);
        if (cell.has(Signals.OVERDUE)
            && sighting.overdueFor() >= ON_STOP_GRACE
            && cell.dispatcher.recall(cell)) {
          Deadlines.abandon(cell, null, Stalls.abandoned(cell, null, sighting.age));
        }
      }
    }
    queued = seen;
  }

  /** What is known of a call or a queued turn that successive samples have found unchanged. */
  static final class Sighting {
    private final long mark;
    private long overdueAt = -1;
    private boolean timedOut;
    private boolean interrupted;
    long age;
    long held; // the latest stretch of its age outside blocking sections
    boolean reported;

    private Sighting(long mark) {
      this.mark = mark;
    }

    static Sighting next(@Nullable Sighting last, long mark, long elapsed) {
      if (last == null || last.mark != mark) {
        return new Sighting(mark);
      }
      last.age += elapsed;
      return last;
    }

    private long overdueFor() {
      if (overdueAt < 0) {
        overdueAt = age;
      }
      return age - overdueAt;
    }
  }
}
