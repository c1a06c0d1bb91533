package dev.understudy.actor;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Job;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Counts a system's events and passes them to the log, the flight recorder and the listeners. */
final class Reporter {
  private static final Log log = Log.of(ActorSystem.class);

  /** How deep a listener's own sends may nest events before it is no longer told of them. */
  private static final int MAX_NESTING = 4;

  private static final ThreadLocal<List<Listener>> CALLING =
      ThreadLocal.withInitial(ArrayList::new);

  final LongAdder failed = new LongAdder();
  final LongAdder deadLettered = new LongAdder();
  final LongAdder restarts = new LongAdder();
  final LongAdder stalls = new LongAdder();
  final List<Listener> listeners;

  /** The calls that were given up on. Their threads are lost too, so this cannot grow far. */
  final List<Stall> abandoned = new CopyOnWriteArrayList<>();

  private final LogLimit failureLog;
  private final LogLimit letterLog;
  private final LogLimit stallLog;
  private final LogLimit listenerLog;

  Reporter(Timers timers, List<Listener> listeners) {
    this.listeners = new CopyOnWriteArrayList<>(listeners);
    failureLog = new LogLimit(timers, log, "failures");
    letterLog = new LogLimit(timers, log, "dead letters");
    stallLog = new LogLimit(timers, log, "stalls");
    listenerLog = new LogLimit(timers, log, "exceptions from listeners");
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
    node.tally().lastFailure = cause;
    if (lost) {
      node.tally().failed++;
      failed.increment();
    }
    if (failureLog.admit()) {
      log.error("{}", why.isEmpty() ? failure.toString() : failure + ". " + why, cause);
    }
    Flight.failure(failure);
    tell(Listener::onFailure, failure);
    // Last, so that whoever waits on the future finds the failure reported.
    if (lost && item instanceof Envelope envelope) {
      envelope.lost("the handler threw " + cause.getClass().getName(), cause);
    }
    if (lost && message instanceof Job job) {
      job.lost(cause);
    }
  }

  void deadLetter(Node node, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    if (!Envelope.isInLedger(item)) {
      return;
    }
    Events.Undelivered letter = new Events.Undelivered(node, Envelope.messageOf(item), reason);
    node.tally().deadLettered.incrementAndGet();
    deadLettered.increment();
    if (letterLog.admit()) {
      log.warn("{}", letter);
    }
    Flight.deadLetter(letter);
    tell(Listener::onDeadLetter, letter);
    if (item instanceof Envelope envelope) {
      envelope.lost(letter.why(), cause);
    }
    if (letter.message() instanceof Job job) {
      job.lost(
          new RejectedExecutionException(
              node.path() + " did not run the job: " + letter.why(), cause));
    }
  }

  void restart(Node node) {
    node.tally().restarts++;
    restarts.increment();
    Flight.restart(node);
  }

  void stall(Stall stall) {
    stalls.increment();
    if (stall.kind() == Stall.Kind.ABANDONED) {
      abandoned.add(stall);
    }
    if (stallLog.admit()) {
      log.warn(
          "{}{}",
          stall,
          stall.stack().stream().map(frame -> "\n\tat " + frame).collect(Collectors.joining()));
    }
    Flight.stall(stall);
    tell(Listener::onStall, stall);
  }

  private <E> void tell(BiConsumer<Listener, E> method, E event) {
    if (listeners.isEmpty()) {
      return;
    }
    Runner runner = Runner.current();
    if (runner != null) {
      runner.beginErrand();
    }
    try {
      tellEach(method, event);
    } finally {
      if (runner != null) {
        runner.endErrand();
      }
    }
  }

  private <E> void tellEach(BiConsumer<Listener, E> method, E event) {
    List<Listener> calling = CALLING.get();
    for (Listener listener : listeners) {
      calling.add(listener);
      try {
        if (Collections.frequency(calling, listener) <= MAX_NESTING) {
          method.accept(listener, event);
        }
      } catch (Throwable e) {
        if (listenerLog.admit()) {
          log.error("Listener {} threw", listener.getClass().getName(), e);
        }
      } finally {
        calling.remove(calling.size() - 1);
      }
    }
  }
}
