package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.SendResult;
import java.util.List;
import java.util.stream.IntStream;

/** The kinds of channel that the contract is checked on. */
enum Kind {
  RENDEZVOUS(0),
  ONE(1),
  SMALL(3),
  SEVERAL_SEGMENTS(100),
  HUGE(Integer.MAX_VALUE),
  UNBOUNDED(Integer.MAX_VALUE);

  final int capacity;

  Kind(int capacity) {
    this.capacity = capacity;
  }

  <T> Channel<T> create() {
    return switch (this) {
      case RENDEZVOUS -> Channel.rendezvous();
      case UNBOUNDED -> Channel.unbounded();
      default -> Channel.bounded(capacity);
    };
  }

  boolean canFill() {
    return capacity < Integer.MAX_VALUE;
  }

  /** Sends 0, 1, 2 and so on until the channel is full or holds 200, and returns them. */
  List<Integer> fill(Sender<Integer> sender) {
    List<Integer> items = IntStream.range(0, Math.min(capacity, 200)).boxed().toList();
    items.forEach(item -> assertEquals(SendResult.ACCEPTED, sender.offer(item)));
    return items;
  }
}
