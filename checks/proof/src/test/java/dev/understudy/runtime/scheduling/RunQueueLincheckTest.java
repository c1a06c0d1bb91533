package dev.understudy.runtime.scheduling;

import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Parcel;
import dev.understudy.proof.Slow;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

@Slow
public class RunQueueLincheckTest {
  @Test
  void runQueueIsLinearizable() {
    Interleavings.check(Operations.class, Model.class);
  }

  /** The ring starts with one slot, so that it wraps, grows and is trimmed under the thieves. */
  public static final class Operations {
    private final RunQueue<Object> queue = new RunQueue<>(1);

    /** The queue tells tasks apart by identity, so each is a new object. */
    @Operation(nonParallelGroup = "owner")
    public void add(int task) {
      queue.add(new Parcel(task));
    }

    @Operation(nonParallelGroup = "owner")
    public @Nullable Integer poll() {
      return queue.poll() instanceof Parcel task ? task.content : null;
    }

    @Operation(nonParallelGroup = "owner")
    public void trim() {
      queue.trim();
    }

    @Operation
    public @Nullable Integer steal() {
      return queue.steal() instanceof Parcel task ? task.content : null;
    }

    @Operation
    public boolean isEmpty() {
      return queue.isEmpty();
    }
  }

  public static final class Model {
    private final Deque<Integer> tasks = new ArrayDeque<>();

    public void add(int task) {
      tasks.add(task);
    }

    public @Nullable Integer poll() {
      return tasks.poll();
    }

    public void trim() {}

    public @Nullable Integer steal() {
      return poll();
    }

    public boolean isEmpty() {
      return tasks.isEmpty();
    }
  }
}
