package dev.understudy.channel;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.SendResult;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Kind.class)
class ChannelContractTest {
  private static final Duration LONGEST = ChronoUnit.FOREVER.getDuration();
  private static final Duration BRIEF = Duration.ofMillis(5);

  private final Kind kind;
  private final Sender<Integer> sender;
  private final Receiver<Integer> receiver;

  ChannelContractTest(Kind kind) {
    this.kind = kind;
    Channel<Integer> channel = kind.create();
    sender = channel.sender();
    receiver = channel.receiver();
  }

  @Test
  void itemsArriveInOrderUntilClosed() {
    List<Integer> items = IntStream.range(0, 3_000).boxed().toList();
    Party.start(
        () -> {
          try (sender) {
            for (int item : items) {
              sender.send(item);
            }
          }
          return true;
        });
    assertEquals(items, receiver.stream().toList());
    assertTrue(receiver.hasEnded());
  }

  @Test
  void theBoundIsExactRoundAfterRound() throws Exception {
    for (int round = 0; round < 40; round++) {
      List<Integer> items = kind.fill(sender);
      assertEquals(items.size(), receiver.size());
      if (kind.canFill()) {
        assertEquals(SendResult.FULL, sender.offer(-1));
        assertEquals(SendResult.FULL, sender.offer(-1, Duration.ZERO));
      }
      assertEquals(items, receiver.stream().limit(items.size()).toList());
      assertNull(receiver.poll());
      assertNull(receiver.poll(Duration.ZERO));
    }
  }

  @Test
  void timedCallsWaitOutTheirTimeAndLeaveNothingBehind() throws Exception {
    long start = System.nanoTime();
    assertNull(receiver.poll(BRIEF));
    assertTrue(System.nanoTime() - start >= BRIEF.toNanos());
    List<Integer> items = kind.fill(sender);
    if (kind.canFill()) {
      assertEquals(SendResult.FULL, sender.offer(-1, BRIEF));
    }
    assertFalse(sender.core.senders.isOccupied() || sender.core.receivers.isOccupied());
    assertEquals(items, receiver.cancel());
  }

  @Test
  void waitingReceiversAreServedOldestFirst() throws Exception {
    Party<Integer> first = Party.parked(receiver::receive);
    Party<Integer> second = Party.parked(() -> receiver.poll(LONGEST));
    assertEquals(SendResult.ACCEPTED, sender.offer(1));
    assertEquals(1, first.result());
    assertEquals(SendResult.ACCEPTED, sender.offer(2));
    assertEquals(2, second.result());
  }

  @Test
  void closeRefusesSendsAndLetsReceiversDrain() throws Exception {
    List<Integer> items = kind.fill(sender);
    sender.close();
    sender.close();
    assertTrue(sender.isClosed());
    assertEquals(items.isEmpty(), receiver.hasEnded());
    assertEquals(SendResult.CLOSED, sender.offer(-1));
    assertEquals(SendResult.CLOSED, sender.offer(-1, LONGEST));
    assertThrows(ChannelClosedException.class, () -> sender.send(-1));
    assertEquals(items, ImmutableList.copyOf(receiver));
    assertNull(assertThrows(ChannelClosedException.class, receiver::receive).getCause());
    assertThrows(ChannelClosedException.class, receiver::poll);
    assertThrows(ChannelClosedException.class, () -> receiver.poll(LONGEST));
  }

  @Test
  void closeWakesEveryWaitingReceiver() throws Exception {
    Party<Integer> plain = Party.parked(receiver::receive);
    Party<Integer> timed = Party.parked(() -> receiver.poll(LONGEST));
    Party<Boolean> iterating = Party.parked(() -> receiver.iterator().hasNext());
    sender.close();
    plain.failure(ChannelClosedException.class);
    timed.failure(ChannelClosedException.class);
    assertFalse(iterating.result());
  }

  @Test
  void theFirstCauseArrivesAfterTheItems() {
    List<Integer> items = kind.fill(sender);
    IOException cause = new IOException("disk");
    assertTrue(sender.fail(cause));
    assertFalse(sender.fail(new IOException("later")));
    sender.close();
    List<Integer> seen = new ArrayList<>();
    assertSame(
        cause,
        assertThrows(ChannelClosedException.class, () -> receiver.forEach(seen::add)).getCause());
    assertEquals(items, seen);
    assertSame(cause, assertThrows(ChannelClosedException.class, receiver::receive).getCause());
    assertSame(cause, assertThrows(ChannelClosedException.class, () -> sender.send(1)).getCause());
  }

  @Test
  void theLastCountedSenderClosesTheChannel() {
    List<Sender<Integer>> counted = sender.counted(2);
    Sender<Integer> late = counted.get(1).counted(1).get(0);
    counted.get(0).close();
    counted.get(0).close();
    assertEquals(SendResult.CLOSED, counted.get(0).offer(1));
    assertThrows(ChannelClosedException.class, () -> counted.get(0).send(1));
    counted.get(1).close();
    assertFalse(late.isClosed());
    List<Integer> items = kind.fill(late);
    late.close();
    assertTrue(sender.isClosed());
    assertEquals(items, receiver.stream().toList());
  }

  @Test
  void oneCountedSenderFailsTheWholeChannel() {
    List<Sender<Integer>> counted = sender.counted(2);
    IOException cause = new IOException();
    assertTrue(counted.get(0).fail(cause));
    assertTrue(counted.get(1).isClosed());
    assertSame(cause, assertThrows(ChannelClosedException.class, receiver::poll).getCause());
  }

  @Test
  void anInterruptEndsAWaitWithNothingMoved() {
    Party<Integer> receiving = Party.parked(receiver::receive);
    receiving.interrupt();
    receiving.failure(InterruptedException.class);
    List<Integer> items = kind.fill(sender);
    if (kind.canFill()) {
      Party<Boolean> sending = Party.parked(Party.sending(sender, -1));
      sending.interrupt();
      sending.failure(InterruptedException.class);
      assertEquals(SendResult.FULL, sender.offer(-2));
    }
    assertEquals(items, receiver.cancel());
  }

  @Test
  void anInterruptIsNoticedEvenIfNoWaitIsNeeded() {
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> sender.send(-1));
    List<Integer> items = kind.fill(sender);
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, receiver::receive);
    assertFalse(Thread.interrupted());
    Thread.currentThread().interrupt();
    assertThrows(CancellationException.class, receiver.iterator()::hasNext);
    assertTrue(Thread.interrupted());
    assertEquals(items, receiver.cancel());
  }

  @Test
  void receivedItemBecomesUnreachable() throws Exception {
    Channel<Object> channel = kind.create();
    Party<WeakReference<Object>> taken =
        Party.parked(() -> new WeakReference<>(channel.receiver().receive()));
    channel.sender().send(new Object());
    WeakReference<Object> item = taken.result();
    await()
        .pollDelay(Duration.ZERO)
        .until(
            () -> {
              System.gc();
              return item.get() == null;
            });
    assertNull(channel.receiver().poll());
  }

  @Test
  void badArgumentsAreRefused() {
    assertThrows(NullPointerException.class, () -> sender.offer(null));
    assertThrows(NullPointerException.class, () -> sender.send(null));
    assertThrows(NullPointerException.class, () -> sender.fail(null));
    assertThrows(IllegalArgumentException.class, () -> sender.offer(1, BRIEF.negated()));
    assertThrows(IllegalArgumentException.class, () -> receiver.poll(BRIEF.negated()));
    assertThrows(IllegalArgumentException.class, () -> sender.counted(0));
    assertThrows(IllegalArgumentException.class, () -> Channel.bounded(0));
    assertFalse(sender.isClosed());
    assertNull(receiver.poll());
  }
}
