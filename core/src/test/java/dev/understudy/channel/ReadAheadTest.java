package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReadAheadTest {
  private final ActorSystem system = ActorSystem.create();
  private final Source source = new Source();

  private static final class Source implements Iterator<Integer>, AutoCloseable {
    final AtomicInteger read = new AtomicInteger();
    final AtomicInteger closes = new AtomicInteger();
    int length = Integer.MAX_VALUE;
    IntFunction<Integer> items = index -> index;
    IOException closeFailure;

    @Override
    public boolean hasNext() {
      return read.get() < length;
    }

    @Override
    public Integer next() {
      return items.apply(read.getAndIncrement());
    }

    @Override
    public void close() throws IOException {
      closes.incrementAndGet();
      if (closeFailure != null) {
        throw closeFailure;
      }
    }
  }

  @AfterEach
  void closeSystem() {
    system.close();
    assertEquals(0, system.totals().deadLettered());
  }

  private Throwable failureAfter(List<Integer> expected, Receiver<Integer> receiver) {
    List<Integer> seen = new ArrayList<>();
    Throwable closed =
        assertThrows(ChannelClosedException.class, () -> receiver.forEach(seen::add));
    assertEquals(expected, seen);
    assertEquals(1, source.closes.get());
    return closed.getCause();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 10_000})
  void everyItemArrivesInOrderAndTheSourceIsClosed(int readAhead) {
    source.length = 3_000;
    assertEquals(
        IntStream.range(0, 3_000).boxed().toList(),
        Channel.from(system, "source", source, readAhead).stream().toList());
    assertEquals(1, source.closes.get());
  }

  @Test
  void readsExactlyAsFarAheadAsAskedAndCancelReturnsThat() throws Exception {
    Receiver<Integer> receiver = Channel.from(system, "source", source, 3);
    assertEquals(0, receiver.receive());
    Rig.until(() -> receiver.size() == 3);
    assertEquals(List.of(1, 2, 3), receiver.cancel());
    Rig.until(() -> source.closes.get() == 1);
    assertEquals(4, source.read.get());
  }

  @Test
  void wakeUpThatFindsNoRoomReadsNothing() {
    Receiver<Integer> receiver = Channel.from(system, "source", source, 1);
    ChannelCore<Integer> buffer = receiver.core;
    // As a receiver does whose place was filled again before it looked at the list.
    Rig.until(() -> buffer.wakeOne(buffer.senders));
    Rig.until(buffer.senders::isOccupied);
    assertEquals(List.of(0, 1, 2), receiver.stream().limit(3).toList());
  }

  @Test
  void unreadChannelDoesNotHoldUpItsParentAndIsNotMistakenForComplete() {
    Receiver<Integer> receiver = Channel.from(system, "source", source, 2);
    Rig.until(() -> receiver.size() == 2);
    system.close();
    assertEquals(
        "/source was stopped before the end of its iterator",
        failureAfter(List.of(0, 1), receiver).getMessage());
  }

  @Test
  void whatTheIteratorThrowsFollowsItsItems() {
    source.items = index -> 2 / (2 - index);
    assertInstanceOf(
        ArithmeticException.class,
        failureAfter(List.of(1, 2), Channel.from(system, "source", source, 8)));
  }

  @Test
  void nullItemFailsTheChannel() {
    source.items = index -> null;
    assertInstanceOf(
        NullPointerException.class,
        failureAfter(List.of(), Channel.from(system, "source", source, 8)));
  }

  @Test
  void failureToCloseTheSourceFailsTheChannel() {
    source.length = 1;
    source.closeFailure = new IOException();
    assertSame(
        source.closeFailure, failureAfter(List.of(0), Channel.from(system, "source", source, 8)));
  }

  @Test
  void readAheadMustBePositive() {
    assertThrows(IllegalArgumentException.class, () -> Channel.from(system, "source", source, 0));
  }
}
