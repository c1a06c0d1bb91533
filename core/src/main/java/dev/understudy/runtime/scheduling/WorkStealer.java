package dev.understudy.runtime.scheduling;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * How one worker takes tasks from the others' queues. Confined to that worker's thread.
 *
 * <p>Moving a light message between two cores' caches costs both cores more than handling it. So a
 * thief whose last haul was of light messages leaves the queues alone while their owners keep up,
 * for at most {@code MAX_LOOKS * LOOK_NANOS}. That delays a steal and never prevents one.
 */
final class WorkStealer {
  private static final long LIGHT_NANOS = 1_000;

  /** An owner keeps up if no task waits from one look to the next. */
  private static final long LOOK_NANOS = 20_000;

  private static final int MAX_LOOKS = 16;

  /** How many steals need no look, once the first look has found an owner behind. */
  private static final int FREE_STEALS = 16;

  private final RunQueue<Task> own;
  private final BooleanSupplier hasOutsideWork;
  private boolean hasHaul;
  private long stolenAt;
  private long handledBefore;
  private boolean wasLight;
  private int freeSteals;

  WorkStealer(RunQueue<Task> own, BooleanSupplier hasOutsideWork) {
    this.own = own;
    this.hasOutsideWork = hasOutsideWork;
  }

  /** Weighs the last haul. The worker has run out of work, having handled this many messages. */
  void weigh(long handled) {
    if (hasHaul) {
      hasHaul = false;
      wasLight = System.nanoTime() - stolenAt < LIGHT_NANOS * (handled - handledBefore + 1);
    }
    handledBefore = handled;
  }

  /** After a light haul, spins until an owner falls behind, outside work comes, or all is quiet. */
  void holdBack(List<RunQueue<Task>> queues) {
    if (!wasLight) {
      return;
    }
    if (freeSteals > 0) {
      freeSteals--;
      return;
    }
    long[] added = new long[queues.size()];
    for (int looks = 0; looks < MAX_LOOKS; looks++) {
      boolean busy = false;
      for (int i = 0; i < added.length; i++) {
        RunQueue<Task> queue = queues.get(i);
        if (queue.taken() < added[i]) {
          freeSteals = looks == 1 ? FREE_STEALS : 0;
          return;
        }
        long now = queue.added();
        busy |= now != added[i];
        added[i] = now;
      }
      if (!busy || Spinner.spin(hasOutsideWork, LOOK_NANOS)) {
        return;
      }
    }
  }

  /** Takes a task from any of the queues, and moves up to half of the rest to its own. */
  @Nullable Task steal(List<RunQueue<Task>> queues) {
    int first = ThreadLocalRandom.current().nextInt(queues.size());
    for (int i = 0; i < queues.size(); i++) {
      RunQueue<Task> victim = queues.get((first + i) % queues.size());
      Task task = victim.steal();
      if (task != null) {
        victim.shareWith(own);
        hasHaul = true;
        stolenAt = System.nanoTime();
        return task;
      }
    }
    return null;
  }
}
