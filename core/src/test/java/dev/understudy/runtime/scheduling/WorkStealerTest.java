package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkStealerTest {
  private final RunQueue<Task> own = new RunQueue<>(2);
  private final RunQueue<Task> victim = new RunQueue<>(2);
  private final List<RunQueue<Task>> queues = List.of(own, victim);

  private List<Task> fillVictim(int count) {
    List<Task> tasks = Stream.generate(() -> Task.of(() -> {})).limit(count).toList();
    tasks.forEach(victim::add);
    return tasks;
  }

  private static List<Task> drain(RunQueue<Task> queue) {
    return Stream.generate(queue::poll).takeWhile(Objects::nonNull).toList();
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "2, 1", "3, 2", "11, 6", "1000, 65"})
  void takesTheOlderHalfInOrderWithinALimit(int queued, int taken) {
    List<Task> tasks = fillVictim(queued);
    WorkStealer thief = new WorkStealer(own, () -> false);
    assertSame(tasks.get(0), thief.steal(queues));
    assertEquals(tasks.subList(1, taken), drain(own));
    assertEquals(tasks.subList(taken, queued), drain(victim));
    assertNull(thief.steal(queues));
  }

  @Test
  void holdingBackEndsThoughTheOwnerKeepsUpForEver() {
    List<Task> latest = new ArrayList<>(fillVictim(1));
    // Asked while the thief spins, which lets this thread play the owner too.
    WorkStealer thief =
        new WorkStealer(
            own,
            () -> {
              drain(victim);
              latest.set(0, fillVictim(1).get(0));
              return false;
            });
    assertSame(latest.get(0), thief.steal(queues));
    thief.weigh(Integer.MAX_VALUE);
    latest.set(0, fillVictim(1).get(0));
    thief.holdBack(queues);
    assertSame(latest.get(0), thief.steal(queues));
  }
}
