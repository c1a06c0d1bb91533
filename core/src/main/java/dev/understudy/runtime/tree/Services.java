package dev.understudy.runtime.tree;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorSystem;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.message.StackCheck;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Simulator;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one system that all its nodes share.
 *
 * @param propagation null if no context travels with messages
 * @param simulator null on real threads
 */
public record Services(
    ActorSystem system,
    Timers timers,
    Threads threads,
    Lanes lanes,
    Waits waits,
    Reporter reporter,
    Watchdog watchdog,
    BurstBuffers burstBuffers,
    @Nullable Propagation propagation,
    int hardLimit,
    long patienceNanos,
    @Nullable Simulator simulator) {

  /** Begins a send, and returns the mailbox item for the message. */
  public Object wrap(Object message) {
    checkNotNull(message, "a message must not be null");
    StackCheck.require();
    if (propagation == null) {
      return message;
    }
    Envelope letter = new Envelope.Letter(message);
    capture(letter);
    return letter;
  }

  /** Puts the calling thread's context in the envelope. */
  public void capture(Envelope envelope) {
    if (propagation != null) {
      envelope.setContext(propagation.capture());
    }
  }

  /** Returns whether the system runs on one thread, in virtual time. */
  public boolean isSimulated() {
    return simulator != null;
  }

  /** Returns a number from 0 to 1, which a simulation's seed decides. */
  public double random() {
    return simulator == null ? ThreadLocalRandom.current().nextDouble() : simulator.random();
  }
}
