package dev.understudy.pool.workers;

import dev.understudy.proof.BoundedQueue;
import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Slow;
import dev.understudy.runtime.mailbox.Appended;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

@Slow
public class FifoStoreLincheckTest {
  @Test
  void backlogIsLinearizable() {
    Interleavings.check(Operations.class, BoundedQueue.class);
  }

  /** Leaves out {@code size}, which reads the two ends one after the other and may be too high. */
  public static final class Operations {
    // The indexes wrap during each scenario.
    private final FifoStore backlog = new FifoStore(Integer.MAX_VALUE - 1);

    @Operation
    public Appended add(int item, @Param(gen = IntGen.class, conf = "1:3") int limit) {
      return backlog.add(item, item, limit);
    }

    @Operation
    public @Nullable Object poll() {
      return backlog.poll();
    }

    @Operation
    public boolean isEmpty() {
      return backlog.isEmpty();
    }

    @Operation(runOnce = true)
    public void close() {
      backlog.close();
    }
  }
}
