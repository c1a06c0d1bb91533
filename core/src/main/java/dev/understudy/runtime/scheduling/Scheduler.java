package dev.understudy.runtime.scheduling;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks on a set number of threads that steal from each other. Work from outside enters one
 * shared queue; work woken by a task stays with its {@link Worker}. Threads start on demand and end
 * after a long rest, so a scheduler never refuses a task, even after {@link #close}.
 */
public final class Scheduler extends Dispatcher {
  final Threads threads;

  /** Whether a woken task waits for its waker's thread. Not so where tasks block as a rule. */
  final boolean handsOff;

  private final Crew crew;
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
    this.crew = new Crew(this, role, parallelism, maxAside);
  }

  @Override
  public void dispatch(Task task) {
    Worker worker = localWorker();
    if (worker != null) {
      worker.push(task);
    } else {
      submit(task);
    }
  }

  /** Reaches the shared queue only, to which a worker that is held spills its own. */
  @Override
  public boolean recall(Task task) {
    return outside.remove(task);
  }

  @Override
  public @Nullable Call callOf(Task task) {
    for (Worker worker : crew.workers()) {
      Call call = worker.call();
      if (call != null && call.task() == task) {
        return call;
      }
    }
    return null;
  }

  private @Nullable Worker localWorker() {
    if (handsOff && Thread.currentThread() instanceof Worker.Carrier carrier) {
      Worker worker = carrier.worker;
      if (worker.scheduler == this && worker.duty == Crew.Duty.WORKING) {
        return worker;
      }
    }
    return null;
  }

  private void submit(Task task) {
    outside.add(task);
    Worker[] workers = crew.workers();
    if (handsOff && crew.isFullyStaffed() && workers.length > 0) {
      // Everyone is busy. A slice of slow calls would keep this task waiting, so one is cut short.
      Worker worker = workers[ThreadLocalRandom.current().nextInt(workers.length)];
      if (!worker.preempted) {
        worker.preempted = true;
      }
    }
    crew.signalWork();
  }

  @Nullable Task pollOutside() {
    return outside.poll();
  }

  boolean hasQueuedWork() {
    if (!outside.isEmpty()) {
      return true;
    }
    if (handsOff) {
      for (RunQueue<Task> queue : crew.queues()) {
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
      outside.add(woken);
    }
    for (Task task = worker.queue.steal(); task != null; task = worker.queue.steal()) {
      outside.add(task);
    }
    if (hasQueuedWork()) {
      crew.signalWork();
    }
  }

  /** Frees the slots of workers that have been in one turn since the last look. */
  void rescueSlots() {
    for (Worker worker : crew.workers()) {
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
    for (Worker worker : crew.workers()) {
      if (worker.duty != Crew.Duty.RESTING) {
        worker.preempted = true;
        // A worker that was set aside just as it woke a task may have no napper to relieve it.
        if (worker.duty == Crew.Duty.ASIDE || isHeld.test(worker)) {
          spill(worker);
        }
      }
    }
  }

  /** Returns the threads, resting ones included. */
  public List<Runner> runners() {
    return List.<Runner>of(crew.workers());
  }

  /** Returns the task that is next in the shared queue. */
  public @Nullable Task nextWaiting() {
    return outside.peek();
  }

  /** Returns whether every thread rests and no task waits. */
  public boolean isIdle() {
    return crew.isAtRest() && outside.isEmpty();
  }

  /** Returns how many messages this scheduler's threads have handled. */
  public long handled() {
    return crew.handled();
  }

  /** From now on, threads end as soon as they run out of work. */
  public void close() {
    crew.close();
  }
}
