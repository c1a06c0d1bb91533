package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.SendResult;
import dev.understudy.proof.BoundedQueue;
import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Slow;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

@Slow
public class ChannelLincheckTest {
  private static final int CAPACITY = 2;

  @Test
  void boundedChannelIsLinearizable() {
    Interleavings.check(Operations.class, Model.class);
  }

  /** Returns a channel whose next item takes the last slot of the buffer's first segment. */
  static <T> Channel<T> nearSegmentEnd(int capacity, T filler) {
    Channel<T> channel = Channel.bounded(capacity);
    for (int i = 0; i < 31; i++) {
      checkState(channel.sender().offer(filler) == SendResult.ACCEPTED);
      checkState(channel.receiver().poll() != null);
    }
    return channel;
  }

  public static final class Operations {
    private final Channel<Integer> channel = nearSegmentEnd(CAPACITY, 0);

    @org.jetbrains.lincheck.datastructures.Operation
    public SendResult offer(int item) {
      return channel.sender().offer(item);
    }

    @org.jetbrains.lincheck.datastructures.Operation
    public @Nullable Object poll() {
      try {
        return channel.receiver().poll();
      } catch (ChannelClosedException e) {
        return "ended";
      }
    }

    @org.jetbrains.lincheck.datastructures.Operation
    public int size() {
      return channel.receiver().size();
    }

    @org.jetbrains.lincheck.datastructures.Operation(runOnce = true)
    public void close() {
      channel.sender().close();
    }
  }

  public static final class Model {
    private final BoundedQueue queue = new BoundedQueue();

    public SendResult offer(int item) {
      return switch (queue.add(item, CAPACITY)) {
        case QUEUED, WOKE -> SendResult.ACCEPTED;
        case FULL -> SendResult.FULL;
        case CLOSED -> SendResult.CLOSED;
      };
    }

    public @Nullable Object poll() {
      return queue.isClosed() && queue.isEmpty() ? "ended" : queue.poll();
    }

    public int size() {
      return queue.size();
    }

    public void close() {
      queue.close();
    }
  }
}
