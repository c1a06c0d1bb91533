package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.log.Survival;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks on a set number of threads that steal from each other. Work from outside enters one
 * shared queue; work woken by a task stays with its {@link Worker}. Threads start on demand and end
 * after a long rest, so a scheduler never refuses a task, even after {@link #close}.
 */
public final class Scheduler extends Dispatcher {
  /** What a {@link #glance} finds. */
  public enum Glance {
    /** No thread works and no task waits. */
    AT_REST,
    /** Threads work, and none is in a call. */
    BETWEEN_CALLS,
    /** A thread is in a call, or a task waits while none works. */
    OCCUPIED
  }

  final Threads threads;

  /** Whether a woken task waits for its waker's thread. Not so where tasks block as a rule. */
  final boolean handsOff;

  private final WorkerGroup group;
  private volatile boolean unwatched;
  private final Queue<Task> outside = new ConcurrentLinkedQueue<>();

  /**
   * Creates a scheduler.
   *
   * @param parallelism how many threads run tasks at once
   * @param maxAside how many more may be blocked with another in their place
   */
  public Scheduler(Threads threads, String role, int parallelism, int maxAside, boolean handsOff) {
    this.threads = threads;
    this.handsOff = handsOff;
    this.group = new WorkerGroup(this, role, parallelism, maxAside);
  }

  /** Sets whether this scheduler's work wakes the watcher, which at first it does. */
  public void setWatched(boolean watched) {
    unwatched = !watched;
    if (watched && !isIdle()) {
      threads.busy();
    }
  }

  /** Returns whether its work is a reason for the watcher to stay awake. */
  public boolean isWatched() {
    return !unwatched;
  }

  void busy() {
    if (!unwatched) {
      threads.busy();
    }
  }

  @Override
  public void dispatch(Task task) {
    if (Thread.currentThread() instanceof Worker.Carrier carrier && carrier.handsOffFor == this) {
      carrier.worker.push(task);
    } else {
      submit(task);
    }
  }

  /** Reaches the shared queue only, to which a worker that is held spills its own. */
  @Override
  public boolean recall(Task task) {
    return outside.remove(task);
  }

  /** Withdraws those tasks of the shared queue that match, and gives each to the taker. */
  public void recallAll(Predicate<Task> matches, Consumer<Task> taker) {
    // Removing through an iterator would not tell whether a worker has taken the task first.
    for (int left = outside.size(); left > 0; left--) {
      Task task = outside.poll();
      if (task == null) {
        return;
      } else if (matches.test(task)) {
        taker.accept(task);
      } else {
        submit(task);
      }
    }
  }

  @Override
  public @Nullable Call callOf(Task task) {
    for (Worker worker : group.workers()) {
      Call call = worker.call();
      if (call != null && call.task() == task) {
        return call;
      }
    }
    return null;
  }

  private void submit(Task task) {
    queueOutside(task);
    Worker[] workers = group.workers();
    if (handsOff && group.isFullyStaffed() && workers.length > 0) {
      // Everyone is busy. A slice of slow calls would keep this task waiting, so one is cut short.
      Worker worker = workers[ThreadLocalRandom.current().nextInt(workers.length)];
      if (!worker.preempted) {
        worker.preempted = true;
      }
    }
    group.signalWork();
  }

  /** Queues a task for whichever worker is next to look, and cuts no slice short. */
  void share(Task task) {
    queueOutside(task);
    group.signalWork();
  }

  /** A task that is dropped here never runs again, so the timer thread waits for memory. */
  private void queueOutside(Task task) {
    while (true) {
      try {
        outside.add(task);
        return;
      } catch (OutOfMemoryError e) {
        if (!threads.timers().isTimerThread()) {
          throw e;
        }
        Survival.pause();
      }
    }
  }

  @Nullable Task pollOutside() {
    return outside.poll();
  }

  boolean hasQueuedWork() {
    if (!outside.isEmpty()) {
      return true;
    }
    if (handsOff) {
      for (RunQueue<Task> queue : group.queues()) {
        if (!queue.isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  /** Moves a worker's tasks to the shared queue. */
  void spill(Worker worker) {
    Task woken = worker.takeSlot();
    if (woken != null) {
      queueOutside(woken);
    }
    for (Task task = worker.queue.steal(); task != null; task = worker.queue.steal()) {
      queueOutside(task);
    }
    if (hasQueuedWork()) {
      group.signalWork();
    }
  }

  /** Frees the slots of workers that have been in one turn since the last look. */
  void rescueSlots() {
    for (Worker worker : group.workers()) {
      long turns = worker.turns();
      if (worker.hasSlot() && turns == worker.seenTurns) {
        spill(worker);
      }
      worker.seenTurns = turns;
    }
  }

  /**
   * Ends every worker's slice, so that slow calls cannot make one last, and shares out the tasks of
   * those held in one call since the last time.
   */
  public void preempt(Predicate<Runner> isHeld) {
    for (Worker worker : group.workers()) {
      if (worker.duty != WorkerGroup.Duty.RESTING) {
        worker.preempted = true;
        // A worker that was set aside just as it woke a task may have no napper to relieve it.
        if (worker.duty == WorkerGroup.Duty.ASIDE || isHeld.test(worker)) {
          spill(worker);
        }
      }
    }
    if (!outside.isEmpty()) {
      group.signalWork();
    }
  }

  /**
   * Returns whether the watcher may sleep, right after {@link #preempt}: every thread rests, or is
   * in a call without a limit, after which it wakes the watcher.
   */
  public boolean isQuiet(Predicate<Call> hasLimit) {
    for (Worker worker : group.workers()) {
      WorkerGroup.Duty duty = worker.duty;
      if (duty != WorkerGroup.Duty.RESTING) {
        Call call = worker.call();
        if (call == null || hasLimit.test(call) || (handsOff && duty == WorkerGroup.Duty.WORKING)) {
          return false;
        }
      }
    }
    return outside.isEmpty() || group.isFullyStaffed();
  }

  /** Takes a look that costs little and takes no lock. */
  public Glance glance() {
    // The queue first: whoever takes a task from it is working until that task is done.
    boolean queued = !outside.isEmpty();
    boolean working = false;
    for (Worker worker : group.workers()) {
      WorkerGroup.Duty duty = worker.duty;
      if (duty == WorkerGroup.Duty.ASIDE || worker.isInCall()) {
        return Glance.OCCUPIED;
      }
      working |= duty == WorkerGroup.Duty.WORKING;
    }
    return working ? Glance.BETWEEN_CALLS : queued ? Glance.OCCUPIED : Glance.AT_REST;
  }

  /** Returns the threads that are not resting. */
  public List<Runner> occupied() {
    List<Runner> occupied = new ArrayList<>();
    for (Worker worker : group.workers()) {
      if (worker.duty != WorkerGroup.Duty.RESTING) {
        occupied.add(worker);
      }
    }
    return occupied;
  }

  /** Returns the threads, resting ones included. */
  public List<Runner> runners() {
    return List.<Runner>of(group.workers());
  }

  /** Returns the task that is next in the shared queue. */
  public @Nullable Task nextWaiting() {
    return outside.peek();
  }

  /** Returns whether every thread rests and no task waits. */
  public boolean isIdle() {
    return group.isAtRest() && outside.isEmpty();
  }

  /** As {@link #isIdle}, not counting the threads that the predicate excuses. */
  public boolean isIdleBut(Predicate<Runner> excused) {
    // No worker changes its duty under this lock, so none can be missed between a task and a rest.
    synchronized (group) {
      return outside.isEmpty() && occupied().stream().allMatch(excused);
    }
  }

  /** Returns how many messages this scheduler's threads have handled. */
  public long handled() {
    return group.handled();
  }

  /** From now on, threads end as soon as they run out of work. */
  public void close() {
    group.close();
  }
}
