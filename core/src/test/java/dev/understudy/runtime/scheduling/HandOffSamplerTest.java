package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Ticker;
import org.junit.jupiter.api.Test;

class HandOffSamplerTest {
  private long now;
  private int reads;
  private final HandOffSampler sampler =
      new HandOffSampler(
          new Ticker() {
            @Override
            public long read() {
              reads++;
              return now;
            }
          });

  private void turn(Task task, long nanosBefore, long nanosAfter) {
    now += nanosBefore;
    sampler.onHandOff();
    now += nanosAfter;
    sampler.onTurnEnd(task);
  }

  @Test
  void learnsWhichOfTwoAlternatingTasksWorksOnAndUnlearnsIt() {
    Task sendsFirst = Task.of(() -> {});
    Task sendsLast = Task.of(() -> {});
    for (int round = 0; round < 1_000; round++) {
      turn(sendsFirst, 100, 20_000);
      turn(sendsLast, 20_000, 100);
    }
    assertTrue(sendsFirst.worksOnAfterHandOff());
    assertFalse(sendsLast.worksOnAfterHandOff());

    for (int round = 0; round < 1_000; round++) {
      turn(sendsFirst, 100, 100);
    }
    assertFalse(sendsFirst.worksOnAfterHandOff());
  }

  @Test
  void oneSlowTurnChangesNothing() {
    Task task = Task.of(() -> {});
    turn(task, 0, 1_000_000);
    assertFalse(task.worksOnAfterHandOff());
  }

  @Test
  void lightMessagesSeldomReadTheClock() {
    Task task = Task.of(() -> {});
    for (int message = 0; message < 100_000; message++) {
      turn(task, 20, 20);
    }
    assertTrue(reads < 2_500, reads + " reads");
  }
}
