package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Hosted;
import dev.understudy.runtime.scheduling.HostedTurn;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.scheduling.Strand;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.scheduling.VirtualThreads;
import dev.understudy.spi.Simulator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The threads behind each {@link Lane} in one system, and those that the runtime keeps for itself.
 */
final class Lanes {
  /** Runs code chained on futures, and the last turns of actors that have lost their lane. */
  final Dispatcher callbacks;

  /** Runs supervisors' events and reports from the timer thread. */
  final Dispatcher control;

  private final Threads threads;
  private final @Nullable Simulator simulator;
  private final List<Scheduler> schedulers = new ArrayList<>();
  private final Dispatcher shared;
  private final Dispatcher compute;
  private final Supplier<Dispatcher> blocking;
  private final Map<Lane, Pins> pinned = new WeakHashMap<>(); // guarded by itself
  private final AtomicInteger numbers = new AtomicInteger();

  Lanes(Threads threads, int parallelism, int cap, @Nullable Simulator simulator) {
    this.threads = threads;
    this.simulator = simulator;
    int cores = Runtime.getRuntime().availableProcessors();
    shared = scheduler("worker", parallelism, cap, true);
    compute = scheduler("compute", cores, cap, false);
    callbacks = scheduler("callback", Math.max(2, parallelism), cap, false);
    control = scheduler("control", 1, cap, false);
    Executor virtual = VirtualThreads.executor(threads, "blocking").orElse(null);
    if (virtual == null) {
      Dispatcher pool = scheduler("blocking", cap, cap, false);
      blocking = () -> pool;
    } else {
      blocking = () -> new Hosted(threads, virtual, Hosted.Kind.THREAD_PER_TURN, () -> {});
    }
  }

  private Dispatcher scheduler(String role, int parallelism, int cap, boolean handsOff) {
    if (simulator != null) {
      return borrowed(simulator::enqueue);
    }
    Scheduler scheduler = new Scheduler(threads, role, parallelism, cap, handsOff);
    schedulers.add(scheduler);
    return scheduler;
  }

  private Dispatcher borrowed(Executor executor) {
    return new Hosted(threads, executor, Hosted.Kind.BORROWED, () -> {});
  }

  /** Returns the dispatcher for a new actor, which must release it at its end. */
  Dispatcher dispatcher(@Nullable Lane lane, Node parent, @Nullable String name) {
    if (simulator != null) {
      return shared;
    }
    Cell<?> pin = pinnedAncestor(parent);
    if (pin != null && (lane == null || lane.equals(laneOf(pin)))) {
      Strand strand = (Strand) ((Hosted) pin.dispatcher).executor();
      if (strand.tryJoin()) {
        return on(strand, Hosted.Kind.BORROWED);
      }
    }
    if (lane == null) {
      return shared;
    }
    return switch (lane.kind) {
      case SHARED -> shared;
      case COMPUTE -> compute;
      case BLOCKING -> blocking.get();
      case DEDICATED -> on(strand(name == null ? "dedicated" : name, lane), Hosted.Kind.DEDICATED);
      case PINNED -> on(deal(lane), Hosted.Kind.BORROWED);
      case EXECUTOR -> borrowed(checkNotNull(lane.executor));
    };
  }

  private static @Nullable Cell<?> pinnedAncestor(Node parent) {
    Node node = parent instanceof Branch branch ? branch.nearestActor : parent;
    return node instanceof Cell<?> cell && isPinned(cell) ? cell : null;
  }

  private static boolean isPinned(Cell<?> cell) {
    return cell.dispatcher instanceof Hosted hosted && hosted.isPinned();
  }

  /** Returns the lane that an actor runs on, which it may have inherited. */
  static Lane laneOf(Cell<?> cell) {
    for (Cell<?> at = cell; at != null; at = isPinned(at) ? pinnedAncestor(at.parent()) : null) {
      Lane lane = at.settings.lane();
      if (lane != null) {
        return lane;
      }
    }
    return Lane.shared();
  }

  private Dispatcher on(Strand strand, Hosted.Kind kind) {
    return new Hosted(threads, strand, kind, strand::leave);
  }

  private Strand strand(String role, Lane lane) {
    ThreadFactory custom = lane.factory;
    return Strand.start(
        threads,
        body -> {
          if (custom == null) {
            return threads.newThread(role + "-" + numbers.incrementAndGet(), body);
          }
          Thread thread = checkNotNull(custom.newThread(body), "the thread factory returned null");
          thread.setDaemon(true);
          return thread;
        });
  }

  private Strand deal(Lane lane) {
    synchronized (pinned) {
      Pins pins = pinned.computeIfAbsent(lane, key -> new Pins());
      int index = pins.next;
      pins.next = (index + 1) % lane.threads;
      Strand strand = pins.strands.get(index);
      if (strand == null || !strand.tryJoin()) {
        strand = strand("pinned", lane);
        pins.strands.put(index, strand);
      }
      return strand;
    }
  }

  /** Returns every thread that may be in a call. */
  List<Runner> runners() {
    List<Runner> runners = new ArrayList<>(threads.hostedTurns());
    schedulers.forEach(scheduler -> runners.addAll(scheduler.runners()));
    return runners;
  }

  /** Returns the tasks that are next in line for a thread. */
  List<Task> waiting() {
    return Stream.concat(
            schedulers.stream().map(Scheduler::nextWaiting),
            threads.hostedTurns().stream().map(HostedTurn::waiting))
        .filter(Objects::nonNull)
        .toList();
  }

  void preempt(Predicate<Runner> isHeld) {
    schedulers.forEach(scheduler -> scheduler.preempt(isHeld));
    threads.hostedTurns().forEach(HostedTurn::preempt);
  }

  boolean isIdle() {
    // No streams here or below: the monitor calls these too seldom for them to be compiled.
    for (Scheduler scheduler : schedulers) {
      if (!scheduler.isIdle()) {
        return false;
      }
    }
    return threads.hostedTurns().isEmpty();
  }

  long handled() {
    long sum = threads.handled();
    for (Scheduler scheduler : schedulers) {
      sum += scheduler.handled();
    }
    return sum;
  }

  void close() {
    schedulers.forEach(Scheduler::close);
  }

  /** The threads of one pinned lane. */
  private static final class Pins {
    final Map<Integer, Strand> strands = new HashMap<>();
    int next;
  }
}
