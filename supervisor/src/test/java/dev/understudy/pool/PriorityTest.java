package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Rig;
import dev.understudy.pool.executor.RankedJob;
import dev.understudy.pool.workers.PriorityStore;
import dev.understudy.runtime.mailbox.Appended;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PriorityTest {
  @RegisterExtension final Rig rig = new Rig();
  private final List<Integer> ran = new CopyOnWriteArrayList<>();
  private WorkerPool pool;
  private Hold busy;

  @BeforeEach
  void holdTheOnlyWorker() {
    pool = WorkerPool.builder("ranked").size(1).prioritized(true).unbounded().build(rig.system());
    busy = Hold.occupy(pool, 1);
  }

  private void drain(int jobs) {
    busy.release();
    rig.assertLedger(jobs + 1);
  }

  @Test
  void urgentJobsGoFirstAndEqualOnesKeepTheirOrder() {
    pool.execute(Integer.MIN_VALUE, () -> ran.add(6));
    pool.execute(() -> ran.add(4));
    pool.execute(1, () -> ran.add(2));
    Future<?> unused = pool.submit(1, () -> ran.add(3));
    pool.execute(0, () -> ran.add(5));
    pool.execute(Integer.MAX_VALUE, () -> ran.add(1));
    drain(6);
    assertEquals(List.of(1, 2, 3, 4, 5, 6), ran);
  }

  @Test
  void anEndlessSupplyOfUrgentJobsDoesNotStarveTheOthers() {
    pool.execute(-1, () -> ran.add(-1));
    pool.execute(-2, () -> ran.add(-2));
    IntStream.range(0, 100).forEach(i -> pool.execute(9, () -> ran.add(9)));
    drain(102);
    assertEquals(List.of(15, 31), List.of(ran.indexOf(-1), ran.indexOf(-2)));
  }

  @Test
  void aDeepBacklogDelaysAnUrgentJobByOneTakeAtMost() {
    PriorityStore backlog = new PriorityStore();
    for (int i = 0; i < 1_000; i++) {
      RankedJob low = new RankedJob(-(i % 50), () -> {});
      assertEquals(Appended.QUEUED, backlog.add(low, low, 2_000));
    }
    for (int round = 0; round < 2_000; round++) {
      RankedJob urgent = new RankedJob(1, () -> {});
      assertEquals(Appended.QUEUED, backlog.add(urgent, urgent, 2_000));
      if (!urgent.equals(backlog.poll())) {
        assertSame(urgent, backlog.poll());
      }
    }
    assertTrue(backlog.size() < 900, "the backlog moves meanwhile");
    drain(0);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 77_777})
  void anUrgentJobGoesBetweenTwoItemsOfAMapEvenInAFullClosedQueue(int item) throws Exception {
    WorkerPool small =
        WorkerPool.builder("small").size(1).capacity(2).prioritized(true).build(rig.system());
    AtomicInteger started = new AtomicInteger();
    List<Integer> items = MapTest.upTo(100_000);
    Mapper<Integer, Integer> mapper =
        n -> {
          if (started.getAndIncrement() == item) {
            small.execute(() -> ran.add(started.get()));
            small.execute(1, () -> ran.add(started.get()));
            small.shutdown();
          }
          return n;
        };
    assertEquals(items, small.map(items, mapper));
    drain(4);
    assertEquals(List.of(item + 1, items.size()), ran);
  }

  @Test
  void aMapAndAnEndlessSupplyOfUrgentJobsBothGoOn() throws Exception {
    AtomicInteger urgent = new AtomicInteger();
    pool.execute(
        1,
        new Runnable() {
          @Override
          public void run() {
            if (ran.isEmpty()) {
              urgent.incrementAndGet();
              pool.execute(1, this);
            }
          }
        });
    busy.release();
    List<Integer> seen = pool.map(MapTest.upTo(20), n -> urgent.get());
    ran.add(0);
    assertEquals(20, Set.copyOf(seen).size());
  }

  @Test
  void aPriorityThatCannotBeHonouredIsRefused() {
    WorkerPool plain = WorkerPool.create(rig.system(), "plain", 1);
    assertEquals(
        "/plain cannot honour priority 3; use Builder.prioritized",
        assertThrows(IllegalStateException.class, () -> plain.execute(3, () -> {})).getMessage());
    assertThrows(IllegalStateException.class, () -> plain.submit(3, () -> 1));
    drain(0);
  }
}
