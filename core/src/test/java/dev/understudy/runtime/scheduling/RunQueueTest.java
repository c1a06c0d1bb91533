package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RunQueueTest {
  private final RunQueue<Integer> queue = new RunQueue<>(2);

  @Test
  void keepsOrderWhileItGrowsAndAfterATrim() {
    for (int round = 0; round < 2; round++) {
      IntStream.range(0, 101).forEach(queue::add);
      for (int i = 0; i < 101; i++) {
        queue.trim();
        assertEquals(i, i % 2 == 0 ? queue.poll() : queue.steal());
      }
      assertNull(queue.poll());
      queue.trim();
    }
  }

  @Test
  void eachTaskGoesToTheOwnerOrToOneThief() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    Callable<List<Integer>> steal =
        () -> {
          List<Integer> stolen = new ArrayList<>();
          while (!done.get() || !queue.isEmpty()) {
            Optional.ofNullable(queue.steal()).ifPresent(stolen::add);
          }
          return stolen;
        };
    ExecutorService pool = Executors.newFixedThreadPool(2);
    List<Future<List<Integer>>> thieves = List.of(pool.submit(steal), pool.submit(steal));
    pool.shutdown();
    List<Integer> taken = new ArrayList<>();
    try {
      for (int task = 0; task < 300_000; task++) {
        queue.add(task);
        if (task % 3 == 0) {
          Optional.ofNullable(queue.poll()).ifPresent(taken::add);
          queue.trim();
        }
      }
    } finally {
      done.set(true);
    }
    for (Future<List<Integer>> thief : thieves) {
      taken.addAll(thief.get());
    }
    assertEquals(300_000, taken.size());
    assertEquals(300_000, new HashSet<>(taken).size());
  }
}
