package dev.understudy.benchmarks.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.benchmarks.probe.Turn;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

class SittingTest {
  private final AtomicInteger onTheFloor = new AtomicInteger();
  private final AtomicInteger mostAtOnce = new AtomicInteger();
  private final Set<String> begun = ConcurrentHashMap.newKeySet();

  /** It ends only once all have begun, which they cannot unless it passes the floor on. */
  private Sitting.Fork fork(String name, int among) {
    return socket -> {
      Turn turn = new Turn(socket.toString());
      begun.add(name);
      for (int turns = 0; turns < 100 || begun.size() < among; turns++) {
        mostAtOnce.accumulateAndGet(onTheFloor.incrementAndGet(), Math::max);
        LockSupport.parkNanos(100_000);
        onTheFloor.decrementAndGet();
        turn.pass();
      }
    };
  }

  @Test
  void forksAreAliveTogetherAndRunOneAtATime() throws Exception {
    Sitting.of(List.of(fork("a", 3), fork("b", 3), fork("c", 3)));
    assertEquals(Set.of("a", "b", "c"), begun);
    assertEquals(1, mostAtOnce.get());
  }

  @Test
  void aForkThatFailsBeforeItsFirstTurnHoldsNobodyUp() {
    Sitting.Fork broken =
        socket -> {
          throw new IllegalStateException("no JVM");
        };
    assertThrows(
        IllegalStateException.class, () -> Sitting.of(List.of(broken, fork("a", 2), fork("b", 2))));
    assertEquals(Set.of("a", "b"), begun);
  }
}
