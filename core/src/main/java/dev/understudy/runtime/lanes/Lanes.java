package dev.understudy.runtime.lanes;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Lane;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.ExecutorDispatcher;
import dev.understudy.runtime.scheduling.ForeignExecutor;
import dev.understudy.runtime.scheduling.LaneThread;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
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
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads behind each {@link Lane} in one system, and those that the runtime keeps for itself.
 */
public final class Lanes {
  /** How many executors or listeners may hang before they hold up others of their kind. */
  private static final int SPARE_THREADS = 256;

  /** Runs code chained on futures, and the turns of actors that their lane has refused. */
  private final Dispatcher callbacks;

  /** Runs what is left to do after a deadline, for which no other lane can be counted on. */
  private final Dispatcher rescue;

  /** Runs supervisors' events and reports from the timer thread. */
  private final Dispatcher control;

  private final Threads threads;
  private final @Nullable Simulator simulator;
  private final List<Scheduler> schedulers = new ArrayList<>();
  private final Dispatcher shared;
  private final Dispatcher compute;
  private final Supplier<Dispatcher> blocking;
  private final Map<Lane, Pins> pinned = new WeakHashMap<>(); // guarded by itself
  private final Scheduler callers;
  private final Map<Lane, ExecutorUsers> executors = new HashMap<>(); // guarded by itself
  private final AtomicInteger numbers = new AtomicInteger();

  public Lanes(Threads threads, int parallelism, int cap, @Nullable Simulator simulator) {
    this.threads = threads;
    this.simulator = simulator;
    int cores = Runtime.getRuntime().availableProcessors();
    shared = scheduler("worker", parallelism, cap, true);
    compute = scheduler("compute", cores, cap, false);
    callbacks = scheduler("callback", Math.max(2, parallelism), cap, false);
    control = scheduler("control", 1, cap, false);
    rescue = scheduler("rescue", SPARE_THREADS, cap, false);
    callers = new Scheduler(threads, "hand-over", SPARE_THREADS, cap, false);
    callers.setWatched(false);
    Executor virtual = VirtualThreads.executor(threads, "blocking").orElse(null);
    if (virtual == null) {
      Dispatcher pool = scheduler("blocking", cap, cap, false);
      blocking = () -> pool;
    } else {
      blocking =
          () ->
              new ExecutorDispatcher(
                  threads, virtual, ExecutorDispatcher.Kind.THREAD_PER_TURN, null, () -> {});
    }
  }

  private Dispatcher scheduler(String role, int parallelism, int cap, boolean handsOff) {
    if (simulator != null) {
      return new ExecutorDispatcher(
          threads, simulator::enqueue, ExecutorDispatcher.Kind.BORROWED, null, () -> {});
    }
    Scheduler scheduler = new Scheduler(threads, role, parallelism, cap, handsOff);
    schedulers.add(scheduler);
    return scheduler;
  }

  /** All actors on one executor share a serial caller, so that it holds one thread at most. */
  private Dispatcher borrow(Lane lane) {
    synchronized (executors) {
      ExecutorUsers users =
          executors.computeIfAbsent(
              lane,
              key ->
                  new ExecutorUsers(
                      new ForeignExecutor(
                          checkNotNull(ApiAccess.get().settingsOf(key).executor()), callers)));
      users.count++;
      return new ExecutorDispatcher(
          threads, users.executor, ExecutorDispatcher.Kind.BORROWED, lane, () -> giveBack(lane));
    }
  }

  private void giveBack(Lane lane) {
    synchronized (executors) {
      executors.computeIfPresent(lane, (key, users) -> --users.count == 0 ? null : users);
    }
  }

  /**
   * Returns the dispatcher for a new actor, which must release it at its end.
   *
   * @param inherited that of the nearest actor above it, if there is one
   */
  public Dispatcher dispatcher(
      @Nullable Lane lane, @Nullable Dispatcher inherited, @Nullable String name) {
    if (simulator != null) {
      return shared;
    }
    if (inherited instanceof ExecutorDispatcher pin
        && pin.isPinned()
        && (lane == null || lane.equals(laneOf(pin)))
        && pin.executor() instanceof LaneThread thread
        && thread.tryJoin()) {
      return on(thread, laneOf(pin), ExecutorDispatcher.Kind.BORROWED);
    }
    if (lane == null) {
      return shared;
    }
    return switch (LaneKind.of(lane)) {
      case SHARED -> shared;
      case COMPUTE -> compute;
      case BLOCKING -> blocking.get();
      case DEDICATED ->
          on(
              laneThread(name == null ? "dedicated" : name, lane),
              lane,
              ExecutorDispatcher.Kind.DEDICATED);
      case PINNED -> on(deal(lane), lane, ExecutorDispatcher.Kind.BORROWED);
      case EXECUTOR -> borrow(lane);
    };
  }

  /** Returns the lane of an actor that names none: its parent's thread's, or the shared one. */
  public static Lane laneOf(Dispatcher dispatcher) {
    return dispatcher instanceof ExecutorDispatcher on && on.label() instanceof Lane inherited
        ? inherited
        : Lane.shared();
  }

  private Dispatcher on(LaneThread laneThread, Lane lane, ExecutorDispatcher.Kind kind) {
    return new ExecutorDispatcher(threads, laneThread, kind, lane, laneThread::leave);
  }

  private LaneThread laneThread(String role, Lane lane) {
    ThreadFactory custom = ApiAccess.get().settingsOf(lane).factory();
    return LaneThread.start(
        threads,
        body ->
            custom == null
                ? threads.newThread(role + "-" + numbers.incrementAndGet(), body)
                : threads.origin().newThread(custom, body));
  }

  private LaneThread deal(Lane lane) {
    synchronized (pinned) {
      Pins pins = pinned.computeIfAbsent(lane, key -> new Pins());
      int index = pins.next;
      pins.next = (index + 1) % ApiAccess.get().settingsOf(lane).threads();
      LaneThread laneThread = pins.laneThreads.get(index);
      if (laneThread == null || !laneThread.tryJoin()) {
        laneThread = laneThread("pinned", lane);
        pins.laneThreads.put(index, laneThread);
      }
      return laneThread;
    }
  }

  /** Returns every thread that may be in a call. */
  public List<Runner> runners() {
    List<Runner> runners = new ArrayList<>(threads.executorTurns(true));
    runners.addAll(threads.executorTurns(false));
    schedulers.forEach(scheduler -> runners.addAll(scheduler.runners()));
    return runners;
  }

  /** Returns whether no turn is queued or running on any lane. */
  public boolean isIdle() {
    return isIdleBut(runner -> false);
  }

  /** As {@link #isIdle}, not counting the schedulers' threads that the predicate excuses. */
  public boolean isIdleBut(Predicate<Runner> excused) {
    return schedulers.stream().allMatch(scheduler -> scheduler.isIdleBut(excused))
        && threads.executorTurns(true).isEmpty()
        && threads.executorTurns(false).isEmpty();
  }

  public List<Scheduler> schedulers() {
    return schedulers;
  }

  /** Sets whether the work of the actors' own schedulers wakes the monitor. */
  public void watchHandlers(boolean watched) {
    for (Scheduler scheduler : schedulers) {
      if (scheduler != callbacks && scheduler != control && scheduler != rescue) {
        scheduler.setWatched(watched);
      }
    }
  }

  /** Returns a number that changes while work that wakes the monitor is being done. */
  public long activity() {
    return threads.handledInCommon() + handledBySchedulers();
  }

  public long handled() {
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

  public void close() {
    schedulers.forEach(Scheduler::close);
    callers.close();
  }

  /** The actors on one executor. */
  private static final class ExecutorUsers {
    final ForeignExecutor executor;
    int count;

    ExecutorUsers(ForeignExecutor executor) {
      this.executor = executor;
    }
  }

  /** The threads of one pinned lane. */
  private static final class Pins {
    final Map<Integer, LaneThread> laneThreads = new HashMap<>();
    int next;
  }

  /** Returns the lane for chained code. */
  public Dispatcher callbacks() {
    return callbacks;
  }

  /** Returns the lane for what is left after a deadline. */
  public Dispatcher rescue() {
    return rescue;
  }

  /** Returns the lane for supervisors' events. */
  public Dispatcher control() {
    return control;
  }
}
