package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.memory.Cores;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import org.jspecify.annotations.Nullable;

/** Carries out exactly one of several operations, waiting until one can proceed. */
final class Waits {
  private static final int SPIN_ROUNDS = Cores.MANY ? 3 : 0;
  private static final int YIELD_ROUNDS = 6;
  private static final int FIRST_SPINS = 32;

  private static final long YIELD_NANOS = 20_000;

  private Waits() {}

  /** Pauses for some tens of nanoseconds a turn, if another core can use the time. */
  static void spin(int turns) {
    for (int i = 0; Cores.MANY && i < turns; i++) {
      Thread.onSpinWait();
    }
  }

  /** Offers the core to another thread: with few cores, the other side may be waiting for it. */
  @SuppressWarnings("ThreadPriorityCheck") // Only speed depends on it.
  static void giveWay() {
    Thread.yield();
  }

  /**
   * Limits yielding by the clock, since on a busy machine one yield can last a whole time slice.
   */
  static boolean mayYield(long nanos, long start) {
    return System.nanoTime() - start < Math.min(nanos, YIELD_NANOS);
  }

  static void checkInterrupt() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException("interrupted at a channel; nothing was sent or received");
    }
  }

  /** Returns what is left of a time limit that began at {@code start}. */
  static long remaining(long nanos, long start) {
    return nanos == Durations.FOREVER ? nanos : Math.max(0, nanos - (System.nanoTime() - start));
  }

  /** Returns the first operation that is over without waiting, if any. */
  static @Nullable Operation<?> attempt(Operation<?>[] operations) {
    for (Operation<?> operation : operations) {
      if (operation.attempt()) {
        return operation;
      }
    }
    return null;
  }

  /**
   * Waits for operations that have just been tried. Returns the one that is over, or null once the
   * time is up. No other has any effect, and none has if this throws.
   */
  static @Nullable Operation<?> await(long nanos, Operation<?>... operations)
      throws InterruptedException {
    if (nanos == 0) {
      return null;
    }
    Runner runner = Runner.current();
    checkState(
        runner == null || !runner.isSimulated(),
        "a wait on a channel would never end, because a simulation has only this one thread;"
            + " use offer or poll without a wait, or test with a real ActorSystem");
    long start = System.nanoTime();
    boolean buffered = allBuffered(operations);
    Operation<?> over = buffered ? retryBriefly(operations, nanos, start) : null;
    while (over == null) {
      long left = remaining(nanos, start);
      if (left == 0) {
        return null;
      }
      Operation<?> claimed = listAndPark(operations, left, !buffered);
      // This comes before the interrupt, the time limit and every other operation. A hand-off has
      // already happened, and a wake-up that went unused would be missed by the next in line.
      if (claimed != null && claimed.attempt()) {
        return claimed;
      }
      checkInterrupt();
      over = attempt(operations);
    }
    return over;
  }

  private static boolean allBuffered(Operation<?>[] operations) {
    for (Operation<?> operation : operations) {
      if (!operation.core.isBuffered()) {
        return false;
      }
    }
    return true;
  }

  /** Retries unlisted, which costs the other side no lock and lets it get a few items ahead. */
  private static @Nullable Operation<?> retryBriefly(
      Operation<?>[] operations, long nanos, long start) {
    Operation<?> over = null;
    for (int round = 0; over == null && round < SPIN_ROUNDS + YIELD_ROUNDS; round++) {
      if (round < SPIN_ROUNDS) {
        spin(FIRST_SPINS << round);
      } else if (mayYield(nanos, start)) {
        giveWay();
      }
      over = attempt(operations);
    }
    return over;
  }

  private static @Nullable Operation<?> listAndPark(
      Operation<?>[] operations, long nanos, boolean linger) {
    ParkedThread waiter = new ParkedThread();
    long limit = nanos;
    int listed = 0;
    Operation<?> claimed;
    try {
      while (listed < operations.length && operations[listed].enlist(waiter)) {
        limit = Math.min(limit, operations[listed].core.nanosUntilDue());
        listed++;
      }
      if (listed == operations.length) {
        if (linger) {
          waiter.linger(limit);
        }
        waiter.park(limit);
      }
    } finally {
      claimed = waiter.withdraw();
      for (int i = 0; i < listed; i++) {
        if (operations[i] != claimed) {
          operations[i].delist();
        }
      }
    }
    return claimed;
  }
}
