package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Ticker;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class TicksTest {
  @Test
  void missedTicksMergeAndTheBeatIsKept() {
    AtomicLong now = new AtomicLong(Long.MAX_VALUE - 50);
    Ticker ticker =
        new Ticker() {
          @Override
          public long read() {
            return now.get();
          }
        };
    Receiver<Instant> ticks = new Receiver<>(new Ticks(10, ticker));
    now.addAndGet(9);
    assertNull(ticks.poll());
    now.addAndGet(996);
    assertNotNull(ticks.poll());
    assertNull(ticks.poll());
    now.addAndGet(4);
    assertNull(ticks.poll());
    now.addAndGet(1);
    assertNotNull(ticks.poll());
  }

  @Test
  void ticksWakeAReceiveAndASelectNoSoonerThanDue() throws Exception {
    long start = System.nanoTime();
    Receiver<Instant> ticks = Channel.ticks(Duration.ofMillis(5));
    assertNotNull(ticks.receive());
    assertEquals(
        "tick",
        Select.<String>create()
            .onReceive(Channel.bounded(1).receiver(), item -> "item")
            .onReceive(ticks, time -> "tick")
            .select());
    assertTrue(System.nanoTime() - start >= Duration.ofMillis(10).toNanos());
  }

  @Test
  void closingEndsAWaitForTheLongestPeriod() {
    Receiver<Instant> ticks = Channel.ticks(ChronoUnit.FOREVER.getDuration());
    Party<Instant> waiting = Party.parked(ticks::receive);
    assertEquals(List.of(), ticks.cancel());
    waiting.failure(ChannelClosedException.class);
  }

  @Test
  void periodMustBePositive() {
    assertThrows(IllegalArgumentException.class, () -> Channel.ticks(Duration.ZERO));
  }
}
