package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Ticker;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Simulator;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The parts of one system that all its nodes share. */
final class Services {
  final ActorSystem system;
  final Timers timers;
  final Threads threads;
  final Lanes lanes;
  final Waits waits;
  final Reporter reporter;
  final Monitor monitor;
  final Closing closing;
  final @Nullable Propagation propagation;
  final int hardLimit;
  final long patienceNanos;
  private final @Nullable Simulator simulator;

  Services(ActorSystem system, ActorSystem.Builder settings) {
    Simulator simulated = settings.simulator;
    this.system = system;
    simulator = simulated;
    hardLimit = settings.hardLimit;
    patienceNanos = settings.patienceNanos;
    propagation =
        settings.propagators.isEmpty() && settings.pathKey == null
            ? null
            : new Propagation(settings.propagators, settings.pathKey);
    timers =
        simulated == null
            ? new Timers(Ticker.systemTicker(), Math.min(settings.threads, 64) * 2)
            : new Timers(simulated.ticker(), 1);
    threads = new Threads(settings.name, timers, simulated != null);
    lanes = new Lanes(threads, settings.threads, settings.maxBlockingThreads, simulated);
    waits = new Waits(timers, lanes.callbacks, simulated == null ? null : simulated::step);
    reporter = new Reporter(timers, settings.listeners, lanes.rescue);
    monitor = new Monitor(this, new Stalls(this, settings.stallThresholds, settings.strictStalls));
    closing = new Closing(this);
  }

  /** Starts the timer thread, which is also what keeps the JVM alive. */
  void open(boolean daemon) {
    if (simulator != null) {
      simulator.attach(timers);
      return;
    }
    monitor.open(system.root);
    Thread keeper = threads.newThread("timer", this::keepAlive);
    keeper.setDaemon(daemon);
    threads.start(keeper);
  }

  private void keepAlive() {
    timers.serve(monitor::sample);
    closing.linger();
  }

  /** Fails the asks that are still open and lets the threads end. */
  void close() {
    timers.close();
    lanes.close();
  }

  /** Begins a send, and returns the mailbox item for the message. */
  Object wrap(Object message) {
    checkNotNull(message, "a message must not be null");
    StackCheck.require();
    if (propagation == null) {
      return message;
    }
    Envelope letter = new Envelope.Letter(message);
    capture(letter);
    return letter;
  }

  void capture(Envelope envelope) {
    if (propagation != null) {
      envelope.context = propagation.capture();
    }
  }

  boolean isSimulated() {
    return simulator != null;
  }

  double random() {
    return simulator == null ? ThreadLocalRandom.current().nextDouble() : simulator.random();
  }
}
