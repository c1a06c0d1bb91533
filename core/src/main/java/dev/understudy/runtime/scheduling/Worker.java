package dev.understudy.runtime.scheduling;

import com.google.common.base.Ticker;
import dev.understudy.runtime.log.Survival;
import dev.understudy.runtime.memory.Cores;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread of a {@link Scheduler}, with its run-next slot and its queue.
 *
 * <p>A task woken by the running task goes into the slot and runs next on the same thread, with
 * nobody unparked. Such a streak shares one slice, after which the slot's task queues like any
 * other. A {@linkplain Task#isHub hub} gives way to other tasks, and what a task wakes that is
 * {@linkplain HandOffSampler known to work on} is queued, for an idle worker. A slot whose owner
 * makes no progress is stolen by the {@link WorkerGroup}'s napper.
 */
final class Worker extends Runner implements Runnable {

  /** Behind a longer queue than this, a hub's mailbox would fill up. */
  private static final int SHORT_QUEUE = 64;

  private static final VarHandle SLOT;
  private static final VarHandle HANDLED;

  static {
    try {
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      SLOT = lookup.findVarHandle(CurrentWork.class, "slot", Task.class);
      HANDLED = lookup.findVarHandle(Worker.class, "handled", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final Scheduler scheduler;
  final RunQueue<Task> queue = new RunQueue<>(256);
  private final WorkerGroup group;
  private final WorkStealer stealer;
  private final BooleanSupplier hasQueuedWork;
  private final HandOffSampler handOffs = new HandOffSampler(Ticker.systemTicker());
  private final SliceLength sliceLength = new SliceLength(Ticker.systemTicker());
  private final IdleSpin spinner = new IdleSpin();

  private final Object slotLock = new Object();
  private volatile boolean contested; // written under the slot lock
  private long handled; // written by this thread alone
  private long turns; // written by this thread alone; others read it as a hint

  // With Padded, this keeps the counters above off the lines of the objects on either side.
  @SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
  private long pad1, pad2, pad3, pad4;

  // Confined to this thread.
  private int slices;
  private boolean searching = true; // or resting, from which it comes back as a searcher

  /** Written by {@link #assign}. */
  volatile WorkerGroup.Duty duty = WorkerGroup.Duty.RESTING;

  /** How many turns the napper last saw. A hint, so nappers in succession need no fence. */
  long seenTurns;

  Worker(Scheduler scheduler, WorkerGroup group, String role) {
    super(scheduler.threads);
    this.scheduler = scheduler;
    this.group = group;
    this.stealer = new WorkStealer(queue, () -> scheduler.nextWaiting() != null);
    this.hasQueuedWork = scheduler::hasQueuedWork;
    this.thread =
        threads.origin().make(threadGroup -> new Carrier(threadGroup, this, threads.name(role)));
  }

  /** Changes the duty. Called under the group's lock. */
  void assign(WorkerGroup.Duty next) {
    boolean takesWoken = next == WorkerGroup.Duty.WORKING && scheduler.handsOff;
    ((Carrier) thread()).handsOffFor = takesWoken ? scheduler : null;
    duty = next;
  }

  /** Takes a task that the running task has woken. */
  void push(Task woken) {
    CurrentWork own = current;
    Task waker = own.task;
    if (waker == woken) {
      requeue(own, woken);
      return;
    }
    handOffs.onHandOff();
    if (waker != null && waker.worksOnAfterHandOff() && Cores.MANY) {
      enqueue(woken);
      return;
    }
    Task earlier = own.slot;
    if (earlier == null ? woken.isHub() && shouldHubWait(own) : !tryDisplace(earlier)) {
      enqueue(woken);
      return;
    }
    SLOT.setRelease(own, woken);
    // No fence is needed: a napper stays for as long as any worker is working.
    group.ensureNapper();
  }

  /** Takes back the running task, whose turn is ending. So the slot needs no napper. */
  private void requeue(CurrentWork own, Task running) {
    if (sliceLength.isShort() && scheduler.hasQueuedWork()) {
      // Nobody steals while all are busy, so only the shared queue gives slow tasks equal shares.
      scheduler.share(running);
    } else if (own.slot == null) {
      SLOT.setRelease(own, running);
    } else {
      enqueue(running);
    }
  }

  /** The queued tasks may have mail for the hub too, which it can then handle in one turn. */
  private boolean shouldHubWait(CurrentWork own) {
    long queued = queue.added() - queue.taken();
    Task waker = own.task;
    return queued > 0 && queued < SHORT_QUEUE && waker != null && !waker.isHub();
  }

  /** Moves a hub from the slot to the queue, and returns whether the slot is free. */
  private boolean tryDisplace(Task occupant) {
    if (!occupant.isHub()) {
      return false;
    }
    Task hub = takeSlot();
    if (hub != null) {
      enqueue(hub);
    }
    return true;
  }

  void enqueue(Task later) {
    queue.add(later);
    group.signalWork();
  }

  /** Empties the slot: always for this thread, and for others only while it is in a call. */
  @Nullable Task takeSlot() {
    if (!hasSlot()) {
      return null;
    }
    if (thread == Thread.currentThread()) {
      return (Task) SLOT.getAndSet(current, (Task) null);
    }
    synchronized (slotLock) {
      contested = true;
      return isInCall() ? (Task) SLOT.getAndSet(current, (Task) null) : null;
    }
  }

  /**
   * Empties the slot after a turn, with no atomic operation. The turn has ended its last call and
   * then passed a fence, so either a thief sees that and holds back, or this sees the thief's flag.
   */
  private @Nullable Task takeSlotAfterTurn(CurrentWork own) {
    if (contested) {
      synchronized (slotLock) {
        contested = false;
      }
    }
    Task woken = own.slot;
    SLOT.set(own, (Task) null);
    return woken;
  }

  @Override
  public boolean hasNothingElse() {
    return !hasSlot() && queue.isEmpty() && scheduler.nextWaiting() == null;
  }

  @Override
  public void share() {
    if (!isInCall()) {
      shareSlot();
    }
  }

  @Override
  public boolean prepareToSpin() {
    boolean alone = queue.isEmpty() && scheduler.nextWaiting() == null;
    shareSlot();
    return alone;
  }

  private void shareSlot() {
    Task woken = takeSlot();
    if (woken != null) {
      enqueue(woken);
    }
  }

  long turns() {
    return turns;
  }

  boolean hasSlot() {
    return current.slot != null;
  }

  @Override
  public void run() {
    for (boolean working = true; working; ) {
      try {
        // No local variable may hold a task while this thread rests, or it could not be collected.
        working = runSlice(searching ? restAndSearch() : nextSlice());
      } catch (Throwable e) {
        Survival.goOnAfter(e);
      }
    }
  }

  private @Nullable Task restAndSearch() {
    searching = true;
    return group.rest(this) ? search() : null;
  }

  private CurrentWork freshCurrentWork() {
    try {
      return new CurrentWork();
    } catch (OutOfMemoryError e) {
      return current;
    }
  }

  /** Runs the task and those that it wakes, and returns whether there was one. */
  private boolean runSlice(@Nullable Task first) {
    if (first == null) {
      return false;
    }
    CurrentWork own = freshCurrentWork();
    current = own;
    for (Task next = first; next != null; next = isSpent() ? null : takeSlotAfterTurn(own)) {
      own.task = next;
      turns++;
      try {
        next.run(this);
      } catch (Throwable e) {
        Survival.goOnAfter(e);
      }
      handOffs.onTurnEnd(next);
    }
    own.task = null;
    return true;
  }

  private @Nullable Task nextSlice() {
    if (duty != WorkerGroup.Duty.WORKING) {
      group.rejoin(this);
    }
    beginSlice();
    if (group.isOverstaffed() && group.tryLeave(this)) {
      return restAndSearch();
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
    searching = true;
    group.beginSearch();
    return search();
  }

  private void beginSlice() {
    budget = sliceLength.next(budget);
    if (preempted) {
      preempted = false;
      // The watcher may have gone to sleep during the last call, which had no limit.
      scheduler.busy();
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

  /** Looks for work everywhere, as one of the group's searchers. Returns null to end the thread. */
  private @Nullable Task search() {
    stealer.weigh(handled);
    while (true) {
      Task found = find();
      if (found == null && group.maySpin() && spinner.spinUntil(hasQueuedWork)) {
        continue;
      }
      if (found != null) {
        spinner.found();
        searching = false;
        group.endSearch();
        beginSlice();
        return found;
      }
      queue.trim();
      group.giveUpSearch(this);
      if (!group.rest(this)) {
        return null;
      }
    }
  }

  private @Nullable Task find() {
    Task found = scheduler.pollOutside();
    if (found != null || !scheduler.handsOff) {
      return found;
    }
    if (group.maySpin() && scheduler.hasQueuedWork()) {
      stealer.holdBack(group.queues());
      found = scheduler.pollOutside();
    }
    return found != null ? found : stealer.steal(group.queues());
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
    return group.standAside(this, null, false);
  }

  @Override
  void rejoin() {
    group.rejoin(this);
  }

  @Override
  public void replace(Call call, boolean pastCap) {
    group.standAside(this, call, pastCap);
  }

  @Override
  public void replaceOnErrand() {
    group.standAside(this, null, false);
  }

  /** A thread that knows its worker without a thread-local lookup. */
  static final class Carrier extends Thread {
    final Worker worker;

    /** The scheduler whose woken tasks the worker takes at present, which every send asks. */
    volatile @Nullable Scheduler handsOffFor;

    Carrier(ThreadGroup group, Worker worker, String name) {
      super(group, worker, name, 0, false);
      this.worker = worker;
    }
  }
}
