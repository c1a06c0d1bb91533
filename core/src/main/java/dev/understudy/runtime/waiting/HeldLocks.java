package dev.understudy.runtime.waiting;

import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a deadlock that the {@link WaitGraph} cannot see: the calling thread waits for an actor
 * that waits for a monitor or a lock which this very thread holds. For one wait, on its thread.
 */
final class HeldLocks {
  private static final int LONGEST_CHAIN = 32;

  private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
  private final long self = idOf(Thread.currentThread());

  /** What this thread holds, which cannot change while it waits. Finding out walks the heap. */
  private LockInfo @Nullable [] held;

  @SuppressWarnings("deprecation") // threadId is not in Java 17
  private static long idOf(Thread thread) {
    return thread.getId();
  }

  /** Returns why the debtor can never go on while this thread waits, or null if it may. */
  @Nullable String lockOut(@Nullable Participant debtor) {
    Participant at = debtor;
    for (int steps = 0; at != null && steps < LONGEST_CHAIN; steps++) {
      Thread thread = at.runningThread();
      String lock = thread == null ? null : awaitedLock(thread);
      if (thread != null && lock != null) {
        return String.format(
            "%s is blocked at %s on a lock (%s) that the waiting thread \"%s\" holds. Do not wait"
                + " while holding it; under Spring, inject an actor's dependencies into the bean"
                + " that starts it, or use spawn",
            at.path(), place(thread), lock, Thread.currentThread().getName());
      }
      Wait wait = at.currentWait();
      at = wait == null ? null : wait.blockedOn();
    }
    return null;
  }

  private static String place(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .filter(frame -> Stream.of("java.", "jdk.").noneMatch(frame.getClassName()::startsWith))
        .findFirst()
        .map(frame -> frame.getClassName() + "." + frame.getMethodName())
        .orElse("an unknown place");
  }

  /** Returns the lock of this thread that the other waits for without a timeout, if any. */
  private @Nullable String awaitedLock(Thread other) {
    ThreadInfo info = threads.getThreadInfo(idOf(other));
    if (info == null) {
      return awaitedByVirtual(other);
    }
    // A thread in Object.wait names the monitor's owner too, and needs that monitor to go on.
    return isUntimed(info.getThreadState()) && info.getLockOwnerId() == self
        ? info.getLockName()
        : null;
  }

  private static boolean isUntimed(Thread.State state) {
    return state == Thread.State.BLOCKED || state == Thread.State.WAITING;
  }

  /** The JVM does not describe a virtual thread, but such a thread names the lock it parks on. */
  private @Nullable String awaitedByVirtual(Thread other) {
    if (!isUntimed(other.getState())
        || !(LockSupport.getBlocker(other) instanceof AbstractOwnableSynchronizer lock)
        || !threads.isSynchronizerUsageSupported()) {
      return null;
    }
    if (held == null) {
      ThreadInfo own = threads.getThreadInfo(new long[] {self}, false, true)[0];
      held = own == null ? new LockInfo[0] : own.getLockedSynchronizers();
    }
    String name = new LockInfo(lock.getClass().getName(), System.identityHashCode(lock)).toString();
    return Arrays.stream(held).map(LockInfo::toString).anyMatch(name::equals) ? name : null;
  }
}
