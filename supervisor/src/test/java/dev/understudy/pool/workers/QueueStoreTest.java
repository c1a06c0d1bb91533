package dev.understudy.pool.workers;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.runtime.mailbox.Appended;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class QueueStoreTest {
  /** The second one's indexes wrap during each test. */
  static List<QueueStore> backlogs() {
    return List.of(new FifoStore(), new FifoStore(Integer.MAX_VALUE - 1), new PriorityStore());
  }

  @ParameterizedTest
  @MethodSource("backlogs")
  void keepsOrderAndAnExactBoundAndDrainsAfterAClose(QueueStore backlog) {
    for (int i = 0; i < 3; i++) {
      assertEquals(Appended.QUEUED, backlog.add(i, i, 3));
    }
    assertEquals(Appended.FULL, backlog.add(3, 3, 3));
    assertEquals(0, backlog.poll());
    assertEquals(Appended.QUEUED, backlog.add(3, 3, 3));
    assertEquals(Appended.QUEUED, backlog.add(4, 4, Integer.MAX_VALUE));
    backlog.close();
    backlog.close();
    assertEquals(Appended.CLOSED, backlog.add(5, 5, 1));
    for (int i = 1; i <= 4; i++) {
      assertEquals(5 - i, backlog.size());
      assertFalse(backlog.isEmpty());
      assertEquals(i, backlog.poll());
    }
    assertNull(backlog.poll());
    assertTrue(backlog.isEmpty() && backlog.isClosed());
  }

  @ParameterizedTest
  @MethodSource("backlogs")
  void everyAcceptedItemIsTakenOnceWhileThreadsRaceAClose(QueueStore backlog) throws Exception {
    int items = 60_000;
    AtomicIntegerArray balance = new AtomicIntegerArray(items);
    AtomicInteger next = new AtomicInteger();
    AtomicInteger taken = new AtomicInteger();
    Runnable take =
        () -> {
          if (backlog.poll() instanceof Integer item) {
            balance.decrementAndGet(item);
            taken.incrementAndGet();
          }
        };
    Callable<Boolean> churn =
        () -> {
          for (int item = next.getAndIncrement(); item < items; item = next.getAndIncrement()) {
            if (item == items * 3 / 4) {
              backlog.close();
            }
            if (backlog.add(item, item, 4) == Appended.QUEUED) {
              balance.incrementAndGet(item);
            } else {
              take.run();
            }
          }
          return true;
        };
    ExecutorService threads = Executors.newFixedThreadPool(4);
    for (Future<Boolean> thread : threads.invokeAll(Collections.nCopies(4, churn))) {
      assertTrue(thread.get());
    }
    threads.shutdown();
    assertTrue(backlog.size() <= 4);
    IntStream.range(0, 4).forEach(i -> take.run());
    assertTrue(taken.get() > 1_000);
    assertEquals(0, IntStream.range(0, items).filter(i -> balance.get(i) != 0).count());
  }
}
