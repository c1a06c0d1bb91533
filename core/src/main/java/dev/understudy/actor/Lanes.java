package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.ForeignExecutor;
import dev.understudy.runtime.scheduling.Hosted;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.scheduling.Strand;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.scheduling.VirtualThreads;
import dev.understudy.spi.Simulator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads behind each {@link Lane} in one system, and those that the runtime keeps for itself.
 */
final class Lanes {
  /** How many executors or listeners may hang before they hold up others of their kind. */
  private static final int SPARE_THREADS = 256;

  /** Runs code chained on futures, and the turns of actors that their lane has refused. */
  final Dispatcher callbacks;

  /** Runs what is left to do after a deadline, for which no other lane can be counted on. */
  final Dispatcher rescue;

  /** Runs supervisors' events and reports from the timer thread. */
  final Dispatcher control;

  private final Threads threads;
  private final @Nullable Simulator simulator;
  private final List<Scheduler> schedulers = new ArrayList<>();
  private final Dispatcher shared;
  private final Dispatcher compute;
  private final Supplier<Dispatcher> blocking;
  private final Map<Lane, Pins> pinned = new WeakHashMap<>(); // guarded by itself
  private final Scheduler couriers;
  private final Map<Lane, Guests> executors = new HashMap<>(); // guarded by itself
  private final AtomicInteger numbers = new AtomicInteger();

  Lanes(Threads threads, int parallelism, int cap, @Nullable Simulator simulator) {
    this.threads = threads;
    this.simulator = simulator;
    int cores = Runtime.getRuntime().availableProcessors();
    shared = scheduler("worker", parallelism, cap, true);
    compute = scheduler("compute", cores, cap, false);
    callbacks = scheduler("callback", Math.max(2, parallelism), cap, false);
    control = scheduler("control", 1, cap, false);
    rescue = scheduler("rescue", SPARE_THREADS, cap, false);
    couriers = new Scheduler(threads, "courier", SPARE_THREADS, cap, false);
    couriers.leaveUnwatched();
    Executor virtual = VirtualThreads.executor(threads, "blocking").orElse(null);
    if (virtual == null) {
      Dispatcher pool = scheduler("blocking", cap, cap, false);
      blocking = () -> pool;
    } else {
      blocking = () -> new Hosted(threads, virtual, Hosted.Kind.THREAD_PER_TURN, null, () -> {});
    }
  }

  private Dispatcher scheduler(String role, int parallelism, int cap, boolean handsOff) {
    if (simulator != null) {
      return new Hosted(threads, simulator::enqueue, Hosted.Kind.BORROWED, null, () -> {});
    }
    Scheduler scheduler = new Scheduler(threads, role, parallelism, cap, handsOff);
    schedulers.add(scheduler);
    return scheduler;
  }

  /** All actors on one executor share a courier, so that it holds one thread at most. */
  private Dispatcher borrow(Lane lane) {
    synchronized (executors) {
      Guests guests =
          executors.computeIfAbsent(
              lane, key -> new Guests(new ForeignExecutor(checkNotNull(key.executor), couriers)));
      guests.count++;
      return new Hosted(threads, guests.executor, Hosted.Kind.BORROWED, lane, () -> giveBack(lane));
    }
  }

  private void giveBack(Lane lane) {
    synchronized (executors) {
      executors.computeIfPresent(lane, (key, guests) -> --guests.count == 0 ? null : guests);
    }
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
        return on(strand, laneOf(pin), Hosted.Kind.BORROWED);
      }
    }
    if (lane == null) {
      return shared;
    }
    return switch (lane.kind) {
      case SHARED -> shared;
      case COMPUTE -> compute;
      case BLOCKING -> blocking.get();
      case DEDICATED ->
          on(strand(name == null ? "dedicated" : name, lane), lane, Hosted.Kind.DEDICATED);
      case PINNED -> on(deal(lane), lane, Hosted.Kind.BORROWED);
      case EXECUTOR -> borrow(lane);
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
    Lane lane = cell.settings.lane();
    if (lane != null) {
      return lane;
    }
    return cell.dispatcher instanceof Hosted hosted && hosted.label() instanceof Lane inherited
        ? inherited
        : Lane.shared();
  }

  private Dispatcher on(Strand strand, Lane lane, Hosted.Kind kind) {
    return new Hosted(threads, strand, kind, lane, strand::leave);
  }

  private Strand strand(String role, Lane lane) {
    ThreadFactory custom = lane.factory;
    return Strand.start(
        threads,
        body ->
            custom == null
                ? threads.newThread(role + "-" + numbers.incrementAndGet(), body)
                : threads.origin().newThread(custom, body));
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
    List<Runner> runners = new ArrayList<>(threads.hostedTurns(true));
    runners.addAll(threads.hostedTurns(false));
    schedulers.forEach(scheduler -> runners.addAll(scheduler.runners()));
    return runners;
  }

  boolean isIdle() {
    return schedulers.stream().allMatch(Scheduler::isIdle)
        && threads.hostedTurns(true).isEmpty()
        && threads.hostedTurns(false).isEmpty();
  }

  List<Scheduler> schedulers() {
    return schedulers;
  }

  /** Returns a number that changes while work that wakes the monitor is being done. */
  long activity() {
    return threads.handledInCommon() + handledBySchedulers();
  }

  long handled() {
    return threads.handled() + handledBySchedulers();
  }

  private long handledBySchedulers() {
    // No stream: the monitor calls this too seldom for it to be compiled.
    long sum = 0;
    for (Scheduler scheduler : schedulers) {
      sum += scheduler.handled();
    }
    return sum;
  }

  void close() {
    schedulers.forEach(Scheduler::close);
    couriers.close();
  }

  /** The actors on one executor. */
  private static final class Guests {
    final ForeignExecutor executor;
    int count;

    Guests(ForeignExecutor executor) {
      this.executor = executor;
    }
  }

  /** The threads of one pinned lane. */
  private static final class Pins {
    final Map<Integer, Strand> strands = new HashMap<>();
    int next;
  }
}
