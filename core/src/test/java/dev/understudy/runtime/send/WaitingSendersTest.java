package dev.understudy.runtime.send;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Participant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who is served when, with one thread that plays the senders and the receiver. */
class WaitingSendersTest {
  private final ActorSystem system = ActorSystem.create();
  private final FullQueue queue = new FullQueue(64);

  @AfterEach
  void close() {
    system.close();
  }

  @Test
  void aReceiverThatWaitsForFullBatchesGetsItsDozersAtHalf() {
    queue.lingers = true;
    assertEquals(31, queue.takeUntil(queue.dozer("dozer")));
  }

  @Test
  void aSpinnerIsServedAtHalfAndDozersOneByOneAsTheMailRunsOut() {
    RoomWait first = queue.dozer("first");
    RoomWait second = queue.dozer("second");
    RoomWait spinner = queue.spinner("spinner");

    assertEquals(31, queue.takeUntil(spinner));
    assertEquals(8, queue.takeUntil(first));
    assertEquals(0, queue.takeUntil(second));
    assertFalse(queue.line.hasWaiters());
  }

  @Test
  void anImpatientSenderIsServedAtOnceButAfterTheDozersBeforeIt() {
    RoomWait dozer = queue.dozer("dozer");
    RoomWait impatient = RoomWait.forTell(queue, "impatient");
    queue.line.join(impatient, queue.capacity());

    assertEquals(63, queue.takeUntil(dozer));
    assertFalse(impatient.isOver());
    assertEquals(63, queue.takeUntil(impatient));
  }

  @Test
  void dozersAreServedWhenTheDestinationSaysSo() {
    RoomWait first = queue.dozer("first");
    RoomWait second = queue.dozer("second");
    queue.take();
    queue.take();
    assertFalse(first.isOver());

    queue.line.serve();
    assertTrue(first.isOver() && second.isOver());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 7, 8, 9, 1_024})
  void takingUntilEmptyServesEveryDozerInOrder(int capacity) {
    FullQueue sized = new FullQueue(capacity);
    List<Object> expected = new ArrayList<>(sized.items);
    for (int sender = 0; sender < 20; sender++) {
      expected.add(sender);
      assertFalse(sized.dozer(sender).isOver());
    }
    List<Object> taken = new ArrayList<>();
    while (sized.backlog() > 0) {
      taken.add(sized.take());
    }
    assertEquals(expected, taken);
  }

  private final class FullQueue implements Destination {
    final Queue<Object> items;
    final WaitingSenders line = new WaitingSenders(this);
    boolean lingers;
    private final int capacity;

    FullQueue(int capacity) {
      this.capacity = capacity;
      this.items = new ArrayDeque<>(Collections.nCopies(capacity, "earlier"));
    }

    RoomWait spinner(Object item) {
      RoomWait wait = RoomWait.forTell(this, item);
      line.join(wait, (capacity + 1) / 2);
      return wait;
    }

    RoomWait dozer(Object item) {
      RoomWait wait = spinner(item);
      wait.doze();
      return wait;
    }

    Object take() {
      Object item = items.remove();
      line.onOwnTake();
      return item;
    }

    /** Returns the backlog at which the wait was served. */
    int takeUntil(RoomWait wait) {
      int left = -1;
      while (!wait.isOver()) {
        left = items.size() - 1;
        take();
      }
      return left;
    }

    @Override
    public SendResult put(Object item, int limit) {
      return items.size() < limit && items.add(item) ? SendResult.ACCEPTED : SendResult.FULL;
    }

    @Override
    public int capacity() {
      return capacity;
    }

    @Override
    public int backlog() {
      return items.size();
    }

    @Override
    public boolean isClosed() {
      return false;
    }

    @Override
    public WaitingSenders waitingSenders() {
      return line;
    }

    @Override
    public Overflow overflow() {
      return Overflow.BACKPRESSURE;
    }

    @Override
    public String path() {
      return "/queue";
    }

    @Override
    public Node node() {
      return Nodes.toAddTo(system);
    }

    @Override
    public boolean lingers() {
      return lingers;
    }

    @Override
    public Participant participant() {
      throw new UnsupportedOperationException();
    }

    @Override
    public Object evict() {
      throw new UnsupportedOperationException();
    }
  }
}
