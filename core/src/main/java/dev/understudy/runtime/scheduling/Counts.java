package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.memory.Padded;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;

/**
 * A sum that never goes back. Any thread may add to it, and one that adds often can have a {@link
 * Share} of its own, which needs no atomic operation.
 */
final class Counts {
  private final LongAdder common = new LongAdder();
  private final Set<Share> open = new HashSet<>(); // guarded by this

  void increment() {
    common.increment();
  }

  synchronized Share open() {
    Share share = new Share();
    open.add(share);
    return share;
  }

  /** Keeps what the share has counted, and lets go of it. It must count no more. */
  synchronized void close(Share share) {
    if (open.remove(share)) {
      common.add(share.get());
    }
  }

  long commonSum() {
    return common.sum();
  }

  synchronized long sum() {
    long sum = common.sum();
    for (Share share : open) {
      sum += share.get();
    }
    return sum;
  }

  /** A part of the sum, written by one thread at a time. */
  static final class Share extends Padded {
    private static final VarHandle COUNT;

    static {
      try {
        COUNT = MethodHandles.lookup().findVarHandle(Share.class, "count", long.class);
      } catch (ReflectiveOperationException e) {
        throw new ExceptionInInitializerError(e);
      }
    }

    private long count;

    @SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
    private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

    void increment() {
      COUNT.setOpaque(this, count + 1);
    }

    private long get() {
      return (long) COUNT.getOpaque(this);
    }
  }
}
