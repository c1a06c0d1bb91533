package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.memory.Padded;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A thread while it runs tasks: what it is doing, for observers, and what a task may ask of it.
 *
 * <p>{@code step} is odd during a call into user code and even between calls. Observers use it as a
 * sequence lock over {@code task} and {@code item}, so no message has to read a clock or pay for a
 * fence in order to be watched.
 */
public abstract class Runner extends Padded {
  /** The most calls that a task and those it wakes may make before other work gets the thread. */
  static final int SLICE = 256;

  private static final ThreadLocal<@Nullable Runner> HOSTED = new ThreadLocal<>();
  private static final VarHandle STEP;

  static {
    try {
      STEP = MethodHandles.lookup().findVarHandle(Runner.class, "step", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final Threads threads;
  private final Object interruptLock = new Object();

  // Written by the running thread alone, and published by the release of step.
  @Nullable Thread thread;
  volatile CurrentWork current = new CurrentWork();
  private long step;
  int budget;

  /** Set by others to end the slice early. */
  volatile boolean preempted;

  /** Set under the interrupt lock while an interrupt may be on its way. */
  private volatile boolean interrupting;

  /** How many blocking sections are open; written by the running thread alone. */
  private volatile int sections;

  /** How many errands are open; written by the running thread alone. */
  private volatile int errands;

  /** The latest call that an observer has seen. */
  private @Nullable Seen seen; // guarded by the interrupt lock

  /** When a call was first seen, and whether it has been reported as a stall. */
  record Seen(long step, long at, boolean stalled) {}

  Runner(Threads threads) {
    this.threads = threads;
  }

  /** Returns the calling thread's runner, or null on a thread that is not running a task. */
  public static @Nullable Runner current() {
    return Thread.currentThread() instanceof Worker.Carrier carrier ? carrier.worker : HOSTED.get();
  }

  static void host(@Nullable Runner runner) {
    HOSTED.set(runner);
  }

  /** Returns the task whose turn it is. For the running thread only. */
  public final @Nullable Task task() {
    return current.task;
  }

  /** Returns the thread. */
  public final Thread thread() {
    return checkNotNull(thread);
  }

  /** Returns whether this runner works for the given system. */
  public final boolean belongsTo(Threads owner) {
    return threads == owner;
  }

  /** Returns a number that changes whenever a call begins or ends. */
  public final long step() {
    return (long) STEP.getAcquire(this);
  }

  /** Returns whether the thread is in user code, watched or on an errand. */
  final boolean isInCall() {
    return ((long) STEP.getVolatile(this) & 1) == 1 || errands > 0;
  }

  /** Marks the start of a call into user code, with a clear interrupt flag. */
  public final void beginCall(Object about) {
    clearInterrupt();
    current.item = about;
    STEP.setRelease(this, step + 1);
  }

  /** Marks the end of the call. */
  public final void endCall() {
    STEP.setRelease(this, step + 1);
    VarHandle.storeStoreFence();
    current.item = null;
    budget--;
    Thread.interrupted();
  }

  /** Returns the call in progress, if any. For any thread. */
  public final @Nullable Call call() {
    long before = step();
    CurrentWork seen = current;
    Task seenTask = seen.task;
    Object seenItem = seen.item;
    VarHandle.acquireFence();
    return (before & 1) == 1 && seenTask != null && seenItem != null && step() == before
        ? new Call(this, before, seenTask, seenItem)
        : null;
  }

  /** Notes that the call with this step has been seen, and returns all that is known of it. */
  final Seen noteSeen(long during, boolean stalled) {
    synchronized (interruptLock) {
      Seen last = seen;
      if (last == null || last.step < during) {
        last = new Seen(during, threads.timers().now(), stalled);
      } else if (last.step == during && stalled) {
        last = new Seen(during, last.at, true);
      }
      seen = last;
      return last;
    }
  }

  final void interrupt(long during) {
    synchronized (interruptLock) {
      interrupting = true;
      if ((long) STEP.getVolatile(this) == during) {
        thread().interrupt();
      }
    }
  }

  /**
   * A full fence lies between two tasks' calls, and between the calls of a task that may be
   * interrupted and go on. So either the interrupter sees the new step and holds back, or this sees
   * its flag and waits it out.
   */
  final void clearInterrupt() {
    if (interrupting) {
      synchronized (interruptLock) {
        interrupting = false;
      }
    }
    Thread.interrupted();
  }

  /** Returns whether the task should end its turn and let other work run. */
  public final boolean isSpent() {
    return budget <= 0 || preempted;
  }

  /** Charges the slice for work that made no call. */
  public final void spend() {
    budget--;
  }

  /**
   * Marks the start of user code that is not the task's own, such as a listener. It is not timed or
   * interrupted, but it may block, so others can take the tasks that were woken before or in it.
   */
  public final void beginErrand() {
    share();
    int open = errands;
    errands = open + 1;
  }

  /** Marks the end of the errand. */
  public final void endErrand() {
    int open = errands;
    errands = open - 1;
  }

  /** Queues the task that waits for this thread, unless a call is in progress. */
  void share() {}

  /**
   * Lets other threads have the task that waits for this one, and returns whether no more are kept
   * waiting if the call spins for a moment.
   */
  public boolean prepareToSpin() {
    return isDedicated();
  }

  /** Returns whether no other task is known to wait for this thread. */
  public boolean hasNothingElse() {
    return isDedicated();
  }

  /** Counts one handled message. */
  public abstract void countHandled();

  /**
   * Opens a blocking section, which {@link #endSection} must close whatever this returns. Returns
   * whether other tasks can go on without this thread meanwhile.
   */
  public final boolean beginSection() {
    int open = sections;
    sections = open + 1;
    return standAside();
  }

  /** Closes a blocking section. */
  public final void endSection() {
    int open = sections - 1;
    sections = open;
    if (open == 0) {
      rejoin();
    }
  }

  /** Returns whether a blocking section is open. */
  public final boolean isInSection() {
    return sections > 0;
  }

  /** Returns whether this is the one thread of a simulation, which nothing can ever wake. */
  public final boolean isSimulated() {
    return threads.isSimulated();
  }

  /** Returns whether this thread serves one task alone, which may therefore linger on it. */
  public boolean isDedicated() {
    return false;
  }

  abstract boolean standAside();

  void rejoin() {}

  /**
   * Lets another thread do this one's work for as long as it is in the call. For observers.
   *
   * @param pastCap whether to do so even at the cap on threads
   */
  public void replace(Call call, boolean pastCap) {}

  /** As {@link #replace}, for a thread that an errand holds between calls. */
  public void replaceOnErrand() {}

  /** Stops counting on this thread, whose call may never return. For observers. */
  public void abandon(Call call) {
    threads.forget(thread());
    replace(call, true);
  }

  /**
   * The references that change with every message. G1 makes each store into an old object pay for a
   * fence, so a worker keeps these in an object that it replaces while that is still young.
   */
  static final class CurrentWork {
    @Nullable Task task;
    @Nullable Object item;
    volatile @Nullable Task slot; // filled by the running thread alone, emptied by anyone
  }
}
