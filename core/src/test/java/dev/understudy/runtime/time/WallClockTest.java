package dev.understudy.runtime.time;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.base.Ticker;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** The machine's clock may be set at any time, and tells nobody. */
class WallClockTest {
  private final List<Long> fired = new ArrayList<>();
  private long seconds;
  private long offset;
  private final Timers timers =
      new Timers(
          new Ticker() {
            @Override
            public long read() {
              return TimeUnit.SECONDS.toNanos(seconds);
            }
          },
          1,
          () -> Instant.ofEpochSecond(seconds + offset),
          WallClock.LOOK_NANOS);

  private WallClock.Appointment at(long second) {
    return timers.wallClock().schedule(Instant.ofEpochSecond(second), () -> fired.add(seconds));
  }

  private void runUntil(long end) {
    while (seconds < end) {
      seconds++;
      timers.fireDue();
    }
  }

  @Test
  void setBackItIsNeitherEarlyNorRepeated() {
    at(10);
    runUntil(5);
    offset -= 20;
    runUntil(35);
    offset -= 20;
    runUntil(100);
    assertEquals(List.of(30L), fired);
  }

  @Test
  void setForwardItIsASecondLateAtMost() {
    at(1_000);
    at(2_000);
    runUntil(5);
    offset += 1_500;
    runUntil(600);
    assertEquals(List.of(6L, 500L), fired);
  }

  @Test
  void allShareOneAlarmWhichGoesWithTheLast() {
    List<WallClock.Appointment> all = List.of(at(30), at(10), at(20));
    assertEquals(1, timers.size());
    all.forEach(WallClock.Appointment::cancel);
    assertEquals(0, timers.size());
  }
}
