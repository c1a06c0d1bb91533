package dev.understudy.runtime.scheduling;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One thread of a {@link Scheduler}, with its run-next slot and its queue.
 *
 * <p>A task woken by the running task goes into the slot and runs next on the same thread, with
 * nobody unparked. Such a streak shares one slice, after which the slot's task queues like any
 * other. A slot whose owner makes no progress is stolen by the {@link Crew}'s napper.
 */
final class Worker extends Runner implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Worker.class);
  private static final VarHandle SLOT;
  private static final VarHandle HANDLED;

  static {
    try {
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      SLOT = lookup.findVarHandle(Worker.class, "slot", Task.class);
      HANDLED = lookup.findVarHandle(Worker.class, "handled", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final Scheduler scheduler;
  final RunQueue<Task> queue = new RunQueue<>(256);
  private final Crew crew;
  private final Spinner spinner = new Spinner();

  private volatile @Nullable Task slot; // filled by this thread alone, emptied by anyone
  private long handled; // written by this thread alone
  private int turns; // written by this thread alone; others read it as a hint
  private int slices; // confined to this thread

  /** Written under the crew's lock. */
  volatile Crew.Duty duty = Crew.Duty.WORKING;

  /** How many turns the napper last saw. A hint, so nappers in succession need no fence. */
  int seenTurns;

  Worker(Scheduler scheduler, Crew crew, String role) {
    super(scheduler.threads);
    this.scheduler = scheduler;
    this.crew = crew;
    this.thread = threads.adopt(new Carrier(this, threads.name(role)));
  }

  /** Takes a task that the running task has woken. */
  void push(Task woken) {
    if (slot != null) {
      enqueue(woken);
      return;
    }
    SLOT.setRelease(this, woken);
    // No fence is needed: a napper stays for as long as any worker is working.
    crew.ensureNapper();
  }

  void enqueue(Task later) {
    queue.add(later);
    crew.signalWork();
  }

  @Nullable Task takeSlot() {
    return slot == null ? null : (Task) SLOT.getAndSet(this, (Task) null);
  }

  int turns() {
    return turns;
  }

  boolean hasSlot() {
    return slot != null;
  }

  @Override
  public void run() {
    task = crew.rest(this) ? search() : null;
    while (task != null) {
      runSlice();
      task = nextSlice();
    }
  }

  private void runSlice() {
    for (Task next = task; next != null; next = isSpent() ? null : takeSlot()) {
      task = next;
      turns++;
      try {
        next.run(this);
      } catch (Throwable e) {
        log.error("A task failed outside user code; its worker goes on", e);
      }
    }
  }

  private @Nullable Task nextSlice() {
    task = null;
    if (duty != Crew.Duty.WORKING) {
      crew.rejoin(this);
    }
    beginSlice();
    if (crew.isOverstaffed() && crew.tryLeave(this)) {
      return crew.rest(this) ? search() : null;
    }
    Task found = poll();
    Task woken = takeSlot();
    if (found == null) {
      found = woken;
    } else if (woken != null) {
      enqueue(woken);
    }
    if (found != null) {
      return found;
    }
    crew.beginSearch();
    return search();
  }

  private void beginSlice() {
    budget = SLICE;
    if (preempted) {
      preempted = false;
    }
  }

  /** Alternates between the two queues, so that neither can starve the other. */
  private @Nullable Task poll() {
    boolean outsideFirst = (++slices & 1) == 0;
    Task found = outsideFirst ? scheduler.pollOutside() : queue.poll();
    if (found != null) {
      return found;
    }
    return outsideFirst ? queue.poll() : scheduler.pollOutside();
  }

  /** Looks for work everywhere, as one of the crew's searchers. Returns null to end the thread. */
  private @Nullable Task search() {
    while (true) {
      Task found = scheduler.find();
      if (found == null && crew.maySpin() && spinner.spinUntil(scheduler::hasQueuedWork)) {
        continue;
      }
      if (found != null) {
        spinner.found();
        crew.endSearch();
        beginSlice();
        return found;
      }
      queue.trim();
      crew.giveUpSearch(this);
      if (!crew.rest(this)) {
        return null;
      }
    }
  }

  @Override
  public void countHandled() {
    HANDLED.setOpaque(this, handled + 1);
  }

  long handled() {
    return (long) HANDLED.getOpaque(this);
  }

  @Override
  boolean standAside() {
    return crew.standAside(this, null, false);
  }

  @Override
  void rejoin() {
    crew.rejoin(this);
  }

  @Override
  public void replace(Call call, boolean pastCap) {
    crew.standAside(this, call, pastCap);
  }

  /** A thread that knows its worker without a thread-local lookup. */
  static final class Carrier extends Thread {
    final Worker worker;

    Carrier(Worker worker, String name) {
      super(null, worker, name, 0, false);
      this.worker = worker;
    }
  }
}
