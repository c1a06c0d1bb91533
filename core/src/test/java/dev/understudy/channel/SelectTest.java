package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.SendResult;
import dev.understudy.fixtures.Allocations;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SelectTest {
  private final Channel<Integer> a = Channel.unbounded();
  private final Channel<Integer> b = Channel.unbounded();
  private final Select<String> either =
      Select.<String>create()
          .onReceive(a.receiver(), item -> "a" + item)
          .onReceive(b.receiver(), item -> "b" + item);

  @Test
  void readyCasesAreEquallyLikelyWhateverLiesBetweenThem() throws Exception {
    Select<String> select = either;
    for (int i = 0; i < 8; i++) {
      select = select.onReceive(Channel.rendezvous().receiver(), item -> "idle");
    }
    for (int i = 0; i < 4_000; i++) {
      a.sender().send(0);
      b.sender().send(0);
    }
    int fromA = 0;
    for (int i = 0; i < 4_000; i++) {
      fromA += select.select().equals("a0") ? 1 : 0;
    }
    // Twelve standard deviations.
    assertEquals(2_000, fromA, 380);
    assertEquals(4_000 - fromA, a.receiver().size());
    assertEquals(fromA, b.receiver().size());
  }

  @Test
  void selectsBuiltFromOneShareNoLaterCase() throws Exception {
    Channel<Integer> c = Channel.unbounded();
    Select<String> left = either.onReceive(c.receiver(), item -> "left");
    Select<String> right = either.onReceive(c.receiver(), item -> "right");
    c.sender().send(1);
    c.sender().send(2);
    assertEquals("none", either.select(Duration.ZERO, () -> "none"));
    assertEquals("left", left.select());
    assertEquals("right", right.select());
  }

  @Test
  void addingACaseCostsTheSameHoweverManyThereAre() {
    long few = bytesToAdd(1_000);
    assertTrue(bytesToAdd(10_000) <= 30 * few);
  }

  private long bytesToAdd(int cases) {
    return Allocations.during(
        "no other thread",
        () -> {
          Select<String> select = either;
          for (int i = 0; i < cases; i++) {
            select = select.onReceive(a.receiver(), item -> "a");
          }
        });
  }

  @Test
  void waitingSelectIsServedByOneRendezvousOnly() throws Exception {
    Channel<Integer> first = Channel.rendezvous();
    Channel<Integer> second = Channel.rendezvous();
    Party<Integer> waiting =
        Party.parked(
            Select.<Integer>create()
                    .onReceive(first.receiver(), item -> item)
                    .onReceive(second.receiver(), item -> item)
                ::select);
    assertEquals(SendResult.ACCEPTED, second.sender().offer(2));
    assertEquals(SendResult.FULL, first.sender().offer(1));
    assertEquals(2, waiting.result());
  }

  @Test
  void selectDoesNotMeetItself() throws Exception {
    Channel<Integer> channel = Channel.rendezvous();
    Party<String> waiting =
        Party.parked(
            Select.<String>create()
                    .onReceive(channel.receiver(), item -> "received")
                    .onSend(channel.sender(), 1, () -> "sent")
                ::select);
    assertEquals(1, channel.receiver().poll());
    assertEquals("sent", waiting.result());
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "SMALL"})
  void sendCaseWaitsForRoomAndFailsOnClose(Kind kind) throws Exception {
    Channel<Integer> out = kind.create();
    kind.fill(out.sender());
    Select<String> select = either.onSend(out.sender(), 9, () -> "sent");
    Party<String> served = Party.parked(select::select);
    assertNotNull(out.receiver().poll());
    assertEquals("sent", served.result());
    Party<String> refused = Party.parked(select::select);
    out.sender().close();
    refused.failure(ChannelClosedException.class);
  }

  @Test
  void closedCountedSenderCannotSendThroughASelect() {
    Sender<Integer> closed = a.sender().counted(2).get(0);
    closed.close();
    assertThrows(ChannelClosedException.class, either.onSend(closed, 1, () -> "sent")::select);
    assertEquals(0, a.receiver().size());
  }

  @Test
  void timeoutAndInterruptLeaveNothingListed() throws Exception {
    assertEquals("none", either.select(Duration.ZERO, () -> "none"));
    assertEquals("late", either.select(Duration.ofMillis(5), () -> "late"));
    Party<String> waiting = Party.parked(either::select);
    waiting.interrupt();
    waiting.failure(InterruptedException.class);
    assertFalse(a.receiver().core.receivers.isOccupied());
    assertFalse(b.receiver().core.receivers.isOccupied());
  }

  @Test
  void endedChannelsArePassedOverUntilNoneIsLeft() throws Exception {
    Party<String> waiting = Party.parked(either::select);
    a.sender().close();
    b.sender().send(1);
    b.sender().close();
    assertEquals("b1", waiting.result());
    assertNull(assertThrows(ChannelClosedException.class, either::select).getCause());
  }

  @Test
  void anEndCanBeACaseButAFailureIsAlwaysThrown() throws Exception {
    Select<String> select = either.onReceive(b.receiver(), item -> "b" + item, () -> "end");
    b.sender().send(1);
    b.sender().close();
    assertEquals(List.of("b1", "end"), List.of(select.select(), select.select()));
    IOException cause = new IOException();
    a.sender().fail(cause);
    assertSame(cause, assertThrows(ChannelClosedException.class, either::select).getCause());
    Select<String> withEnd = Select.<String>create().onReceive(a.receiver(), item -> "", () -> "");
    assertSame(cause, assertThrows(ChannelClosedException.class, withEnd::select).getCause());
  }

  @Test
  void selectWithoutCasesIsAnError() {
    assertThrows(IllegalStateException.class, Select.create()::select);
  }
}
