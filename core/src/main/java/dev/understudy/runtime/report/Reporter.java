package dev.understudy.runtime.report;

import dev.understudy.actor.ActorSystem;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.spi.Job;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Counts a system's events and passes them to the log, the flight recorder and the listeners. */
public final class Reporter {
  private static final Log log = Log.of(ActorSystem.class);

  private final LongAdder failed = new LongAdder();
  private final LongAdder deadLettered = new LongAdder();
  private final LongAdder restarts = new LongAdder();
  private final LongAdder stalls = new LongAdder();
  private final Listeners listeners;

  private final LongAdder failuresWithoutLoss = new LongAdder();
  private final LongAdder cutShort = new LongAdder();
  private final LongAdder unanswered = new LongAdder();

  /** What was given up on. A thread or a lane is lost with it, so this cannot grow far. */
  private final Queue<Stall> abandoned = new ConcurrentLinkedQueue<>();

  private final LogLimit failureLog;
  private final LogLimit letterLog;
  private final LogLimit stallLog;

  public Reporter(Timers timers, List<Listener> first, Dispatcher callerLane) {
    listeners =
        new Listeners(first, callerLane, new LogLimit(timers, log, "exceptions from listeners"));
    failureLog = new LogLimit(timers, log, "failures");
    letterLog = new LogLimit(timers, log, "dead letters");
    stallLog = new LogLimit(timers, log, "stalls");
  }

  public void failure(
      Subject node,
      Throwable cause,
      @Nullable Object item,
      Failure.Decision decision,
      boolean willRetry,
      String why) {
    failure(node, cause, item, decision, willRetry, why, true);
  }

  /** Reports a further message of a batch whose failure has been logged. */
  public void failureInSameBatch(
      Subject node, Throwable cause, Object item, Failure.Decision decision) {
    failure(node, cause, item, decision, false, "", false);
  }

  private void failure(
      Subject node,
      Throwable cause,
      @Nullable Object item,
      Failure.Decision decision,
      boolean willRetry,
      String why,
      boolean logged) {
    Object message = item == null ? null : Envelope.messageOf(item);
    String type =
        item instanceof Envelope envelope
            ? envelope.type()
            : item == null ? "" : item.getClass().getName();
    Failure failure =
        new Events.Failed(node, cause, Optional.ofNullable(message), type, decision, willRetry);
    boolean lost = item != null && !willRetry && Envelope.isInLedger(item);
    node.counts().countFailure(cause, lost);
    (lost ? failed : failuresWithoutLoss).increment();
    Executor context = contextOf(node, item);
    if (logged && listeners.leaveToLog(EventKind.FAILURE) && failureLog.admit()) {
      log.errorWithin(
          context, "{}", why.isEmpty() ? failure.toString() : failure + ". " + why, cause);
    }
    JfrEvents.failure(failure);
    listeners.tell(
        listener -> context.execute(() -> listener.onFailure(failure)),
        item == null && node.isSupervisor() ? node : null,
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

  public void deadLetter(
      Subject node, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    if (!Envelope.isInLedger(item)) {
      return;
    }
    Events.Undelivered letter = Events.undelivered(node, item, reason);
    node.counts().countDeadLetter();
    deadLettered.increment();
    Executor context = contextOf(node, item);
    if (listeners.leaveToLog(EventKind.DEAD_LETTER) && letterLog.admit()) {
      log.warnWithin(context, "{}", letter);
    }
    JfrEvents.deadLetter(letter);
    boolean atEnd = reason == DeadLetter.Reason.DEADLINE || reason == DeadLetter.Reason.ENDED;
    listeners.tell(
        listener -> context.execute(() -> listener.onDeadLetter(letter)),
        atEnd && node.isSupervisor() ? node : null,
        () -> {
          if (item instanceof Envelope envelope) {
            envelope.lost(letter.why(), cause);
          }
          if (letter.message() instanceof Job job) {
            job.lost(
                new RejectedExecutionException(
                    node.briefPath() + " did not run the job: " + letter.why(), cause));
          }
        });
  }

  /** A propagator is user code, so it is run only where the log's back end and listeners are. */
  private static Executor contextOf(Subject node, @Nullable Object item) {
    Propagation propagation = node.propagation();
    return propagation != null && item instanceof Envelope sent
        ? propagation.contextOf(sent, node instanceof Participant actor ? actor : null)
        : Runnable::run;
  }

  /** Counts a call that a deadline has interrupted, which need not fail for that. */
  public void cutShort() {
    cutShort.increment();
  }

  /** Counts an ask that the end of the system has failed. */
  public void unanswered() {
    unanswered.increment();
  }

  /** Returns the counts that a shutdown's report is made of. */
  public Losses losses() {
    long failures = failed.sum() + failuresWithoutLoss.sum();
    return new Losses(deadLettered.sum(), failures, cutShort.sum(), unanswered.sum());
  }

  public void restart(Subject node) {
    node.counts().countRestart();
    restarts.increment();
    JfrEvents.restart(node);
  }

  public void stall(Stall stall) {
    stalls.increment();
    if (listeners.leaveToLog(EventKind.STALL) && stallLog.admit()) {
      log.warn("{}{}", stall, StallReport.frames(stall.stack()));
    }
    JfrEvents.stall(stall);
    listeners.tell(listener -> listener.onStall(stall), null, () -> {});
  }

  /** Warns that senders are being let into a full mailbox. It shares the limit of the stalls. */
  public void standstill(Subject node) {
    if (stallLog.admit()) {
      log.warn(
          "{} is full and has stood still in a call. In case it is waiting for one of its senders,"
              + " they are let in past its capacity; see Builder.patience",
          node.path());
    }
  }

  /** Returns how many messages have failed. */
  public long failed() {
    return failed.sum();
  }

  /** Returns how many have become dead letters. */
  public long deadLettered() {
    return deadLettered.sum();
  }

  /** Returns how many restarts there have been. */
  public long restarts() {
    return restarts.sum();
  }

  /** Returns how many stalls have been reported. */
  public long stalls() {
    return stalls.sum();
  }

  /** Returns the listeners. */
  public Listeners listeners() {
    return listeners;
  }

  /** Returns what has been given up on. */
  public List<Stall> abandoned() {
    return List.copyOf(abandoned);
  }

  /** Keeps a stall for the shutdown's report, whether or not a listener gets to hear of it. */
  public void noteAbandoned(Stall stall) {
    abandoned.add(stall);
  }
}
