package dev.understudy.runtime.monitor;

import com.google.common.collect.Sets;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.report.ListenerCall;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.ExecutorDispatcher;
import dev.understudy.runtime.scheduling.ExecutorTurn;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.scheduling.Threads;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Watchdog;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Samples the calls, queued turns and listeners that have a limit, from the timer thread, for as
 * long as there are any. It ends long slices, and shows what it sees to {@link Stalls} and {@link
 * TimeLimits}. No message pays for this: a call is timed from when it is first seen.
 *
 * <p>Time is counted in samples, each worth at most two periods, so a pause of the whole JVM adds
 * next to nothing. The sightings are confined to the timer thread.
 */
public final class Monitor implements Watchdog {
  private static final long BUSY_PERIOD = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long CALM_PERIOD = TimeUnit.MILLISECONDS.toNanos(125);
  private static final long MIN_PERIOD = TimeUnit.MILLISECONDS.toNanos(1);

  private final Timers timers;
  private final Threads threads;
  private final Lanes lanes;
  private final Reporter reporter;
  private final Stalls stalls;
  private final TimeLimits limits;
  private final JvmExit jvmExit = new JvmExit();

  /** The longest time between samples: a quarter of the shortest limit. */
  private final AtomicLong longestPeriod = new AtomicLong(CALM_PERIOD);

  /** The tops of the subtrees whose deadline has passed, where every call has a limit. */
  private final Set<Node> overdue = Sets.newConcurrentHashSet();

  /** Set once any handler has a threshold or a timeout. */
  private volatile boolean watchesHandlers;

  private Map<Runner, Sighting> running = Map.of();
  private Map<ActorCell<?>, Sighting> queued = Map.of();
  private Map<ListenerCall, Sighting> listenerCall = Map.of();
  private long sampledAt;
  private long activity;

  /** Creates the monitor of one system. It sees nothing until it is opened. */
  public Monitor(Timers timers, Threads threads, Lanes lanes, Reporter reporter, Stalls stalls) {
    this.timers = timers;
    this.threads = threads;
    this.lanes = lanes;
    this.reporter = reporter;
    this.stalls = stalls;
    this.limits = new TimeLimits(lanes, reporter, jvmExit, this::isPressing);
    lanes.watchHandlers(false);
    expect(stalls.shortestThreshold());
  }

  /** Begins to watch a system on real threads. */
  public void open(Node root) {
    threads.watchWith(this::wake, this::hasLimit);
    jvmExit.watch(root, this::hurry);
  }

  @Override
  public void expect(long limitNanos) {
    if (limitNanos == Durations.FOREVER) {
      return;
    }
    if (limitNanos / 4 < longestPeriod.get()) {
      longestPeriod.accumulateAndGet(Math.max(MIN_PERIOD, limitNanos / 4), Math::min);
    }
    if (!watchesHandlers) {
      lanes.watchHandlers(true);
      watchesHandlers = true;
    }
  }

  @Override
  public String describe(Node node) {
    return Snapshots.describe(node);
  }

  @Override
  public void press(Node node) {
    if (!node.services().isSimulated()) {
      overdue.add(node);
      hurry();
    }
  }

  /** Returns whether the deadline of the node, or of one above it, has passed. */
  private boolean isPressing(Node node) {
    for (Node at = node; at != null && !overdue.isEmpty(); at = at.parentIfAny()) {
      if (overdue.contains(at)) {
        return true;
      }
    }
    return false;
  }

  private void wake() {
    timers.pulseBy(timers.after(period()));
  }

  private long period() {
    return Math.min(longestPeriod.get(), BUSY_PERIOD);
  }

  private void hurry() {
    timers.pulseBy(0);
  }

  /** For the timer thread. */
  public void sample() {
    long now = timers.now();
    long elapsed = Math.min(now - sampledAt, 2 * period());
    sampledAt = now;
    threads.stopWatching();
    boolean occupied = !hasNothingInView();
    boolean working = false;
    for (Scheduler scheduler : lanes.schedulers()) {
      Scheduler.Glance glance = scheduler.glance();
      occupied |= glance == Scheduler.Glance.OCCUPIED;
      working |= glance == Scheduler.Glance.BETWEEN_CALLS && scheduler.isWatched();
    }
    // A full sample runs too seldom to be compiled, and can keep a core from a worker for long.
    boolean busy = occupied && sampleAll(elapsed);
    // Under a trickle of messages, stopping and starting again would wake this thread twice, and
    // once from a sender.
    long before = activity;
    activity = lanes.activity();
    if ((busy || working || (watchesHandlers && activity != before)) && threads.keepWatching()) {
      timers.pulseBy(now + (busy ? period() : longestPeriod.get()));
    }
  }

  /** Counts time that a simulated call spends towards its limits. For the calling turn. */
  public void spend(long nanos) {
    Runner runner = Runner.current();
    Call call = runner == null ? null : runner.call();
    if (call != null && call.task() instanceof ActorCell<?> cell) {
      Sighting sighting = Sighting.next(running.get(call.runner()), call.step(), 0);
      running = Map.of(call.runner(), sighting);
      sighting.age += nanos;
      stalls.checkSimulated(cell, call, sighting, nanos);
      limits.checkSimulated(cell, call, sighting);
    }
  }

  /** Returns whether there is nothing to see or to forget, apart from the schedulers. */
  private boolean hasNothingInView() {
    return running.isEmpty()
        && queued.isEmpty()
        && listenerCall.isEmpty()
        && overdue.isEmpty()
        && !jvmExit.hasBegun()
        && threads.executorTurns(true).isEmpty()
        && reporter.listeners().callsInProgress().isEmpty();
  }

  /** Returns whether there is reason to sample again soon. */
  private boolean sampleAll(long elapsed) {
    overdue.removeIf(node -> !TimeLimits.isOverdue(node));
    Set<ExecutorTurn> turns = executorTurns();
    sampleCalls(turns, elapsed);
    sampleQueues(turns, elapsed);
    sampleListeners(elapsed);
    boolean busy = !turns.isEmpty() || !overdue.isEmpty() || jvmExit.hasBegun();
    turns.forEach(ExecutorTurn::preempt);
    for (Scheduler scheduler : lanes.schedulers()) {
      if (!scheduler.isIdle()) {
        scheduler.preempt(this::isHeld);
        busy |=
            scheduler.isWatched()
                && (!scheduler.isQuiet(this::hasLimit) || isNextLimited(scheduler));
      }
    }
    return busy;
  }

  private boolean isHeld(Runner runner) {
    Sighting sighting = running.get(runner);
    return runner.isInSection() || (sighting != null && sighting.age > 0);
  }

  private boolean isNextLimited(Scheduler scheduler) {
    return scheduler.nextWaiting() instanceof ActorCell<?> cell && stalls.appliesTo(cell);
  }

  private boolean hasLimit(Task task) {
    return !(task instanceof ActorCell<?> cell)
        || cell.settings().handlerNanos() != Durations.FOREVER
        || stalls.appliesTo(cell);
  }

  private boolean hasLimit(Call call) {
    if (!(call.task() instanceof ActorCell<?> cell)) {
      return !call.runner().isInSection();
    }
    return cell.hasTurns()
        && (cell.settings().handlerNanos() != Durations.FOREVER
            || cell.isOverdue()
            || jvmExit.hasBegun()
            || (!call.runner().isInSection() && stalls.appliesTo(cell)));
  }

  /** Returns the turns with a limit on lanes that have no scheduler, and visits no others. */
  private Set<ExecutorTurn> executorTurns() {
    Set<ExecutorTurn> turns = new HashSet<>(threads.executorTurns(true));
    Set<ExecutorTurn> unlimited = threads.executorTurns(false);
    if (jvmExit.hasBegun() || overdue.stream().anyMatch(top -> top.parentIfAny() == null)) {
      turns.addAll(unlimited);
    } else if (!unlimited.isEmpty()) {
      for (Node top : overdue) {
        top.visit(
            node -> {
              if (node instanceof ActorCell<?> cell
                  && cell.dispatcher() instanceof ExecutorDispatcher onExecutor) {
                ExecutorTurn turn = onExecutor.latest();
                if (turn != null) {
                  turns.add(turn);
                }
              }
              return node == top || !overdue.contains(node);
            });
      }
    }
    return turns;
  }

  private void sampleCalls(Set<ExecutorTurn> turns, long elapsed) {
    Map<Runner, Sighting> seen = new HashMap<>();
    for (Runner runner : turns) {
      sampleCall(runner, seen, elapsed);
    }
    for (Scheduler scheduler : lanes.schedulers()) {
      for (Runner runner : scheduler.occupied()) {
        sampleCall(runner, seen, elapsed);
      }
    }
    running = seen;
  }

  private void sampleCall(Runner runner, Map<Runner, Sighting> seen, long elapsed) {
    Call call = runner.call();
    if (call == null || (call.task() instanceof ActorCell<?> cell && !cell.hasTurns())) {
      return;
    }
    long unused = call.age(); // starts the clock that snapshots read
    Sighting last = running.get(runner);
    if (last != null || hasLimit(call)) {
      Sighting sighting = Sighting.next(last, call.step(), elapsed);
      seen.put(runner, sighting);
      stalls.checkCall(call, sighting, elapsed);
      if (call.task() instanceof ActorCell<?> cell) {
        limits.checkCall(cell, call, sighting);
      }
    }
  }

  private void sampleQueues(Set<ExecutorTurn> turns, long elapsed) {
    Map<ActorCell<?>, Sighting> seen = new HashMap<>();
    for (ExecutorTurn turn : turns) {
      if (turn.waiting() instanceof ActorCell<?> cell) {
        limits.checkQueued(cell, sampleQueued(cell, seen, elapsed));
      }
    }
    for (Scheduler scheduler : lanes.schedulers()) {
      if (scheduler.nextWaiting() instanceof ActorCell<?> cell) {
        Sighting sighting = sampleQueued(cell, seen, elapsed);
        if (!overdue.isEmpty()) {
          limits.checkQueue(scheduler, sighting);
        }
      }
    }
    queued = seen;
  }

  private Sighting sampleQueued(ActorCell<?> cell, Map<ActorCell<?>, Sighting> seen, long elapsed) {
    Sighting sighting = Sighting.next(queued.get(cell), cell.handled(), elapsed);
    seen.put(cell, sighting);
    stalls.checkQueued(cell, sighting);
    return sighting;
  }

  private void sampleListeners(long elapsed) {
    Map<ListenerCall, Sighting> seen = new HashMap<>();
    for (ListenerCall each : reporter.listeners().callsInProgress()) {
      Sighting sighting = Sighting.next(listenerCall.get(each), 0, elapsed);
      seen.put(each, sighting);
      if (sighting.age > 0) {
        each.replaceThread();
        limits.checkListener(each, sighting);
      }
    }
    listenerCall = seen;
  }
}
