package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Lists;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WorkerStateTest {
  @RegisterExtension final Rig rig = new Rig();
  private final List<Resource> built = new CopyOnWriteArrayList<>();
  private WorkerPool pool;
  private WorkerState<Resource> state;

  private final class Resource implements AutoCloseable {
    final Thread owner = Thread.currentThread();
    final AtomicInteger closes = new AtomicInteger();

    Resource() {
      built.add(this);
    }

    boolean isUsable() {
      return closes.get() == 0 && owner.equals(Thread.currentThread());
    }

    @Override
    public void close() {
      closes.incrementAndGet();
      throw new IllegalStateException("a failing close disturbs nothing");
    }
  }

  private void start(int workers) {
    pool = WorkerPool.create(rig.system(), "stateful", workers);
    state = pool.perWorker(Resource::new);
  }

  private List<Integer> closes() {
    return built.stream().map(resource -> resource.closes.get()).toList();
  }

  @Test
  void isBuiltOnceForEachWorkerAndClosedWithThePool() throws Exception {
    start(3);
    CyclicBarrier all = new CyclicBarrier(3);
    assertEquals(3, pool.map(MapTest.upTo(3), n -> state.use(resource -> all.await())).size());
    assertFalse(pool.map(MapTest.upTo(1_000), n -> state.use(Resource::isUsable)).contains(false));
    assertEquals(List.of(0, 0, 0), closes());
    pool.close();
    state.close();
    assertEquals(List.of(1, 1, 1), closes());
  }

  @Test
  void isClosedAndRebuiltAfterAThrow() throws Exception {
    start(1);
    List<Result<Integer>> results =
        pool.mapAll(List.of(1, 0, 1, 1), n -> state.use(resource -> 1 / n));
    assertInstanceOf(ArithmeticException.class, results.get(1).failure().get());
    assertEquals(List.of(1, 0), closes());
  }

  @Test
  void aFactoryThatThrowsFailsOneItemAndIsTriedAgain() throws Exception {
    start(1);
    AtomicInteger calls = new AtomicInteger();
    WorkerState<Integer> flaky = pool.perWorker(() -> 6 / calls.getAndIncrement());
    List<Result<Integer>> results = pool.mapAll(MapTest.upTo(3), n -> flaky.use(value -> value));
    assertEquals(List.of(false, true, true), Lists.transform(results, Result::isSuccess));
    assertEquals(2, calls.get());
  }

  @Test
  void aCloseDuringAUseTakesEffectWhenItEnds() {
    start(1);
    Hold hold = new Hold();
    CompletableFuture<Boolean> use = pool.submit(() -> state.use(r -> hold.pass(r).isUsable()));
    hold.awaitArrivals(1);
    state.close();
    hold.release();
    assertTrue(use.join());
    assertEquals(List.of(1), closes());
    assertThrows(IllegalStateException.class, () -> state.use(Resource::isUsable));
  }

  @Test
  void aNestedOrOutsideUseGetsAStateOfItsOwn() throws Exception {
    start(1);
    assertFalse(pool.submit(() -> state.use(outer -> state.use(outer::equals))).join());
    assertTrue(state.use(Resource::isUsable));
    assertEquals(List.of(0, 1, 1), closes());
  }
}
