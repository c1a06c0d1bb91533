package dev.understudy.actor;

import dev.understudy.event.Listener;
import dev.understudy.runtime.api.ActorSettings;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.api.LaneSettings;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.ask.AdaptedRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.monitor.Idleness;
import dev.understudy.runtime.monitor.Snapshots;
import dev.understudy.runtime.report.Losses;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.system.Closing;
import dev.understudy.runtime.system.SystemRuntime;
import dev.understudy.runtime.system.SystemSettings;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Pacing;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.spi.Simulator;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The one place where this package and the runtime meet. Downwards, it assembles a system's runtime
 * and puts what that says into the public types. Upwards, as the {@link ApiAccess}, it lets the
 * runtime read and make those types, which have no public way to do so.
 */
final class Seam {
  /** What an {@link ActorSpec} has been told, in the form in which its actors share it. */
  record Settings(
      int capacity,
      Overflow overflow,
      @Nullable Lane lane,
      int attempts,
      long stopNanos,
      long handlerNanos,
      Pacing pacing,
      boolean lingers)
      implements ActorSettings {
    static final Settings DEFAULT =
        new Settings(
            1_024,
            Overflow.BACKPRESSURE,
            null,
            1,
            Durations.FOREVER,
            Durations.FOREVER,
            Pacing.NONE,
            false);

    Settings withMailbox(int capacity, Overflow overflow) {
      return new Settings(
          capacity, overflow, lane, attempts, stopNanos, handlerNanos, pacing, pacing.lingers());
    }

    Settings withRunning(@Nullable Lane lane, int attempts) {
      return new Settings(
          capacity, overflow, lane, attempts, stopNanos, handlerNanos, pacing, pacing.lingers());
    }

    Settings withPacing(Pacing pacing) {
      return new Settings(
          capacity, overflow, lane, attempts, stopNanos, handlerNanos, pacing, pacing.lingers());
    }

    Settings withTimeouts(long stopNanos, long handlerNanos) {
      return new Settings(
          capacity, overflow, lane, attempts, stopNanos, handlerNanos, pacing, pacing.lingers());
    }
  }

  /** What the test kit has put in a builder. */
  record Simulation(Simulator simulator) {}

  private final SystemRuntime runtime;

  Seam(ActorSystem system, ActorSystem.Builder builder) {
    runtime =
        new SystemRuntime(
            system,
            new SystemSettings(
                builder.name,
                builder.threads,
                builder.maxBlockingThreads,
                builder.hardLimit,
                builder.patienceNanos,
                builder.daemon,
                builder.hookDeadline,
                builder.stallDetection,
                builder.strictStalls,
                builder.stallThresholds,
                builder.listeners,
                builder.propagators,
                builder.pathKey,
                builder.simulation == null ? null : builder.simulation.simulator));
  }

  static void install() {
    ApiAccess.install(new Access());
    Nodes.register(ActorSystem.class, system -> system.seam.runtime.root());
  }

  static <T, M> ActorRef<T> adapt(ActorRef<M> target, Function<? super T, ? extends M> toMessage) {
    return AdaptedRef.of(target, toMessage);
  }

  void open() {
    runtime.open();
  }

  String name() {
    return runtime.root().name();
  }

  <M> ActorRef<M> spawn(ActorSpec<M> spec) {
    return ActorCell.spawn(runtime.root(), spec, null);
  }

  void addListener(Listener listener) {
    runtime.services().reporter().listeners().add(listener);
  }

  void removeListener(Listener listener) {
    runtime.services().reporter().listeners().remove(listener);
  }

  InstantSource clock() {
    return runtime.services().timers().wallClock().source();
  }

  Totals totals() {
    Reporter ledger = runtime.services().reporter();
    long handled = runtime.services().lanes().handled();
    return new Totals(
        handled, ledger.failed(), ledger.deadLettered(), ledger.restarts(), ledger.stalls());
  }

  Snapshot snapshot() {
    return Snapshots.of(runtime.root(), runtime.gauges());
  }

  Cancellable addGauges(String path, Supplier<Map<String, Long>> gauges) {
    return runtime.gauges().add(path, gauges);
  }

  boolean awaitIdle(long nanos) throws InterruptedException {
    return Idleness.await(runtime.root(), nanos);
  }

  CompletableFuture<ShutdownReport> termination() {
    return runtime.closing().termination(Seam::report);
  }

  void close() {
    runtime.closing().close();
  }

  ShutdownReport shutdown(long nanos) {
    return report(runtime.closing().shutdown(nanos));
  }

  private static ShutdownReport report(Closing.Outcome end) {
    Losses lost = end.losses();
    return new ShutdownReport(
        lost.deadLettered(),
        lost.failures(),
        lost.cutShort(),
        lost.unanswered(),
        end.stuck(),
        end.unfinished());
  }

  private static final class Access extends ApiAccess {
    @Override
    public ActorSettings settingsOf(ActorSpec<?> spec) {
      return spec.settings;
    }

    @Override
    public <M> Callable<? extends Actor<M>> factoryOf(ActorSpec<M> spec) {
      return spec.factory;
    }

    @Override
    public LaneSettings settingsOf(Lane lane) {
      return new LaneSettings(
          LaneKind.valueOf(lane.kind.name()), lane.threads, lane.factory, lane.executor);
    }

    @Override
    public void simulate(ActorSystem.Builder builder, Simulator simulator) {
      builder.simulation = new Simulation(simulator);
    }

    @Override
    public Exit exit(Exit.Reason reason, @Nullable Throwable cause) {
      return new Exit(reason, cause);
    }

    @Override
    public AskException askException(String message, @Nullable Throwable cause) {
      return new AskException(message, cause);
    }

    @Override
    public Snapshot snapshot(@Nullable Snapshot parent, String name, NodeFigures figures) {
      Snapshot view = new Snapshot(parent, name);
      view.kind = figures.kind();
      view.state = figures.state();
      view.backlog = figures.backlog();
      view.capacity = figures.capacity();
      view.failed = figures.mishaps().failed();
      view.deadLettered = figures.mishaps().deadLettered();
      view.restarts = figures.mishaps().restarts();
      view.lastFailure = figures.mishaps().lastFailure();
      view.lane = figures.activity().lane();
      view.handled = figures.activity().handled();
      view.waitingOn = figures.activity().waitingOn();
      view.awaitedPipes = figures.activity().awaitedPipes();
      view.stashed = figures.activity().stashed();
      view.callTime = figures.activity().call().time();
      view.stuck = figures.activity().call().stuck();
      view.stack = figures.activity().call().stack();
      view.policy = figures.group().policy();
      view.activeKeys = figures.group().activeKeys();
      return view;
    }

    @Override
    public void setChildren(
        Snapshot view, List<Snapshot> children, List<Snapshot> givenUp, int busyWorkers) {
      view.children = children;
      view.givenUp = givenUp;
      view.busyWorkers = busyWorkers;
    }

    @Override
    public void setGauges(Snapshot view, Map<String, Long> gauges) {
      view.gauges = gauges;
    }

    @Override
    public String details(Snapshot view) {
      return view.details();
    }
  }
}
