package dev.understudy.runtime.system;

import com.google.common.base.Ticker;
import dev.understudy.actor.ActorSystem;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.monitor.Gauges;
import dev.understudy.runtime.monitor.JvmExit;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.monitor.Stalls;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.BurstBuffers;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Simulator;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Assembles the parts of one system, and starts them. */
public final class SystemRuntime {
  private final boolean daemon;
  private final @Nullable Duration hookDeadline;
  private final Monitor monitor;
  private final Services services;
  private final RootNode root;
  private final Gauges gauges = new Gauges();

  /** Builds the parts. No thread starts before {@link #open}. */
  public SystemRuntime(ActorSystem system, SystemSettings settings) {
    daemon = settings.daemon();
    hookDeadline = settings.hookDeadline();
    Simulator simulator = settings.simulator();
    Timers timers =
        simulator == null
            ? new Timers(Ticker.systemTicker(), Math.min(settings.threads(), 64) * 2)
            : new Timers(simulator.ticker(), simulator.wallClock());
    Threads threads = new Threads(settings.name(), timers, simulator != null);
    Lanes lanes = new Lanes(threads, settings.threads(), settings.maxBlockingThreads(), simulator);
    Reporter reporter = new Reporter(timers, settings.listeners(), lanes.rescue());
    Stalls stalls =
        new Stalls(
            lanes,
            reporter,
            settings.stallDetection(),
            settings.stallThresholds(),
            settings.strictStalls());
    monitor = new Monitor(timers, threads, lanes, reporter, stalls);
    boolean propagates = !settings.propagators().isEmpty() || settings.pathKey() != null;
    services =
        new Services(
            system,
            timers,
            threads,
            lanes,
            new Waits(timers, lanes.callbacks(), simulator == null ? null : simulator::step),
            reporter,
            monitor,
            new BurstBuffers(),
            propagates
                ? new Propagation(settings.name(), settings.propagators(), settings.pathKey())
                : null,
            settings.hardLimit(),
            settings.patienceNanos(),
            simulator);
    root = new RootNode(services, settings.name(), monitor);
  }

  /** Starts the timer thread, which is also what keeps the JVM alive. */
  public void open() {
    Simulator simulator = services.simulator();
    if (simulator != null) {
      simulator.attach(services.timers());
    } else {
      monitor.open(root);
      Thread keeper = services.threads().newThread("timer", this::keepAlive);
      keeper.setDaemon(daemon);
      services.threads().start(keeper);
    }
    if (hookDeadline != null) {
      closeOnExit(Durations.nanos(hookDeadline, "the shutdown hook's deadline"));
    }
  }

  private void keepAlive() {
    services.timers().serve(monitor::sample);
    closing().linger();
  }

  private void closeOnExit(long nanos) {
    Thread hook = services.threads().newThread("shutdown", () -> closing().shutdown(nanos));
    try {
      JvmExit.addHook(root, hook);
    } catch (IllegalStateException e) {
      closing().close();
      throw e;
    }
  }

  /** Returns the top of the tree. */
  public Node root() {
    return root;
  }

  /** Returns what its nodes share. */
  public Services services() {
    return services;
  }

  /** Returns what has been added to its snapshots. */
  public Gauges gauges() {
    return gauges;
  }

  /** Returns the way to end it. */
  public Closing closing() {
    return root.closing();
  }
}
