package dev.understudy.runtime.time;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.base.Ticker;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AlarmsTest {
  private final List<String> fired = new ArrayList<>();

  // The ticker is about to wrap, as System.nanoTime may.
  private long nanos = Long.MAX_VALUE - 5;
  private final Timers timers =
      new Timers(
          new Ticker() {
            @Override
            public long read() {
              return nanos;
            }
          },
          1);

  private Alarm set(long delay, String name) {
    return timers.schedule(delay, () -> fired.add(name));
  }

  @Test
  void fireByDeadlineThenInTheOrderSetAndNeverEarly() {
    set(20, "late");
    set(10, "first");
    set(10, "second");
    set(10, "unset").unset();
    set(Durations.FOREVER - 1, "never");
    nanos += 9;
    assertEquals(10, timers.fireDue());
    assertEquals(List.of(), fired);
    nanos += 11;
    assertEquals(Durations.FOREVER - 1, timers.fireDue());
    assertEquals(List.of("first", "second", "late"), fired);
    assertEquals(Durations.FOREVER, timers.after(Durations.FOREVER - 1));
  }

  @Test
  void oneThatThrowsDoesNotStopTheOthers() {
    timers.schedule(0, () -> fired.remove(7));
    set(0, "next");
    assertEquals(Durations.FOREVER, timers.fireDue());
    assertEquals(List.of("next"), fired);
  }

  @Test
  void closingOrphansThoseSetBeforeAndAfter() {
    Alarm alarm =
        new Alarm() {
          @Override
          protected void fire() {
            fired.add("fired");
          }

          @Override
          protected void orphaned() {
            fired.add("orphaned");
          }
        };
    timers.set(alarm, 0);
    timers.close();
    timers.set(alarm, 0);
    timers.fireDue();
    assertEquals(List.of("orphaned", "orphaned"), fired);
  }
}
