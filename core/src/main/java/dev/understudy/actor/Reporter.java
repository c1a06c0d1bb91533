package dev.understudy.actor;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Job;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Counts a system's events and passes them to the log, the flight recorder and the listeners. */
final class Reporter {
  private static final Log log = Log.of(ActorSystem.class);

  final LongAdder failed = new LongAdder();
  final LongAdder deadLettered = new LongAdder();
  final LongAdder restarts = new LongAdder();
  final LongAdder stalls = new LongAdder();
  final Listeners listeners;

  private final LongAdder failures = new LongAdder();
  private final LongAdder cutShort = new LongAdder();

  /** What was given up on. A thread or a lane is lost with it, so this cannot grow far. */
  final Queue<Stall> abandoned = new ConcurrentLinkedQueue<>();

  private final LogLimit failureLog;
  private final LogLimit letterLog;
  private final LogLimit stallLog;

  Reporter(Timers timers, List<Listener> first, Dispatcher callerLane) {
    listeners =
        new Listeners(first, callerLane, new LogLimit(timers, log, "exceptions from listeners"));
    failureLog = new LogLimit(timers, log, "failures");
    letterLog = new LogLimit(timers, log, "dead letters");
    stallLog = new LogLimit(timers, log, "stalls");
  }

  void failure(
      Node node,
      Throwable cause,
      @Nullable Object item,
      Failure.Decision decision,
      boolean willRetry,
      String why) {
    Object message = item == null ? null : Envelope.messageOf(item);
    Failure failure =
        new Events.Failed(node, cause, Optional.ofNullable(message), decision, willRetry);
    boolean lost = item != null && !willRetry && Envelope.isInLedger(item);
    node.counts().lastFailure = cause;
    failures.increment();
    if (lost) {
      node.counts().failed++;
      failed.increment();
    }
    if (failureLog.admit()) {
      log.error("{}", why.isEmpty() ? failure.toString() : failure + ". " + why, cause);
    }
    JfrEvents.failure(failure);
    listeners.tell(
        listener -> listener.onFailure(failure),
        item == null && node instanceof SupervisorNode supervisor ? supervisor : null,
        // Last, so that whoever waits on the future finds the failure reported.
        () -> {
          if (lost && item instanceof Envelope envelope) {
            envelope.lost("the handler threw " + cause.getClass().getName(), cause);
          }
          if (lost && message instanceof Job job) {
            job.lost(cause);
          }
        });
  }

  void deadLetter(Node node, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    if (!Envelope.isInLedger(item)) {
      return;
    }
    Events.Undelivered letter = Events.undelivered(node, item, reason);
    node.counts().deadLettered.incrementAndGet();
    deadLettered.increment();
    if (letterLog.admit()) {
      log.warn("{}", letter);
    }
    JfrEvents.deadLetter(letter);
    boolean atEnd = reason == DeadLetter.Reason.DEADLINE || reason == DeadLetter.Reason.ENDED;
    listeners.tell(
        listener -> listener.onDeadLetter(letter),
        atEnd && node instanceof SupervisorNode pool ? pool : null,
        () -> {
          if (item instanceof Envelope envelope) {
            envelope.lost(letter.why(), cause);
          }
          if (letter.message() instanceof Job job) {
            job.lost(
                new RejectedExecutionException(
                    node.path() + " did not run the job: " + letter.why(), cause));
          }
        });
  }

  /** Counts a call that a deadline has interrupted, which need not fail for that. */
  void cutShort() {
    cutShort.increment();
  }

  /** Returns the counts that a {@link ShutdownReport} is made of. */
  ShutdownReport.Losses losses() {
    return new ShutdownReport.Losses(deadLettered.sum(), failures.sum(), cutShort.sum());
  }

  void restart(Node node) {
    node.counts().restarts++;
    restarts.increment();
    JfrEvents.restart(node);
  }

  void stall(Stall stall) {
    stalls.increment();
    if (stallLog.admit()) {
      log.warn("{}{}", stall, StallReport.frames(stall.stack()));
    }
    JfrEvents.stall(stall);
    listeners.tell(listener -> listener.onStall(stall), null, () -> {});
  }
}
