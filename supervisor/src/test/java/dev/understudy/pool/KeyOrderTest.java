package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.PoolTest.Step;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One key's messages while its worker drains and ends. A null key lives at the first worker. */
class KeyOrderTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private final List<Object> seen = new CopyOnWriteArrayList<>();

  private Step note(Object value) {
    return context -> seen.add(value);
  }

  /** Returns a pool whose first worker is held, with message 1 queued. */
  private Pool<Step> held(ActorSpec<Step> spec, int size) {
    Pool<Step> pool =
        Pool.create(
            rig.system(), spec.withLane(Lane.blocking()), size, Routing.byKey(step -> null));
    pool.tell(context -> hold.run());
    hold.awaitArrivals(1);
    pool.tell(note(1));
    return pool;
  }

  private Pool<Step> draining(ActorSpec<Step> spec, int size) {
    Pool<Step> pool = held(spec, size);
    pool.workers().get(0).stop();
    return pool;
  }

  /** Returns once the worker has handled what it has, as one more message. */
  private static void ping(Pool<Step> pool, int worker) {
    pool.workers().get(worker).ask(reply -> context -> reply.complete(true), Rig.PATIENCE).join();
  }

  @Test
  void everyKindOfSendWaitsBehindTheDrain() throws Exception {
    Pool<Step> pool = draining(PoolTest.WORKER, 2);
    assertTrue(pool.tell(note(2)));
    assertEquals(SendResult.ACCEPTED, pool.offer(note(3)));
    assertEquals(SendResult.ACCEPTED, pool.offer(note(4), Rig.PATIENCE));
    CompletableFuture<Boolean> asked =
        pool.ask(reply -> context -> reply.complete(seen.add(5)), Rig.PATIENCE);
    ping(pool, 1);
    assertEquals(List.of(), seen);
    hold.release();
    pool.tell(note(6));
    assertTrue(asked.join());
    rig.assertLedger(8);
    assertEquals(List.of(1, 2, 3, 4, 5, 6), seen);
  }

  @Test
  void aMessageThatWaitedForRoomDoesNotOvertake() throws Exception {
    Pool<Step> pool = held(PoolTest.WORKER.withCapacity(1), 2);
    Hold.Caller<Boolean> second = Hold.parkedIn(() -> pool.tell(note(2)));
    pool.workers().get(0).stop();
    assertTrue(second.get());
    assertEquals(SendResult.FULL, pool.offer(note(0)));
    Hold.Caller<Boolean> third = Hold.parkedIn(() -> pool.tell(note(3)));
    assertFalse(third.isDone());
    hold.release();
    assertTrue(third.get());
    rig.assertLedger(4);
    assertEquals(List.of(1, 2, 3), seen);
  }

  @ParameterizedTest
  @EnumSource(names = {"REJECT", "DROP_OLDEST"})
  void theOverflowAppliesToWhatIsHeld(Overflow overflow) {
    Pool<Step> pool = draining(PoolTest.WORKER.withCapacity(1).withOverflow(overflow), 2);
    pool.tell(note(2));
    pool.tell(note(3));
    hold.release();
    rig.assertLedger(4);
    assertEquals(List.of(1, overflow == Overflow.REJECT ? 2 : 3), seen);
  }

  @Test
  void aStopOfThePoolHandlesWhatIsHeldAndRefusesTheRest() throws Exception {
    Pool<Step> pool = draining(PoolTest.WORKER.withCapacity(1), 2);
    pool.tell(note(2));
    Hold.Caller<Boolean> waiting = Hold.parkedIn(() -> pool.tell(note(0)));
    pool.stop();
    assertFalse(waiting.get());
    assertEquals(SendResult.CLOSED, pool.offer(note(0)));
    hold.release();
    assertEquals(Exit.Reason.STOPPED, pool.termination().join().reason());
    rig.assertLedger(4);
    assertEquals(List.of(1, 2), seen);
  }

  @Test
  void whatIsHeldPassesAnHeirThatIsDrainingToo() {
    Pool<Step> pool = draining(PoolTest.WORKER, 3);
    Hold heir = new Hold();
    pool.workers().get(1).tell(context -> heir.run());
    pool.workers().get(1).stop();
    pool.tell(note(2));
    hold.release();
    pool.workers().get(0).termination().join();
    pool.tell(note(3));
    heir.release();
    rig.assertLedger(5);
    assertEquals(List.of(1, 2, 3), seen);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void whatIsHeldIsReportedWhenNoWorkerIsLeft(boolean deadline) {
    Pool<Step> pool = draining(PoolTest.WORKER, 2);
    CompletableFuture<Boolean> asked = pool.ask(reply -> note(2), Duration.ofHours(1));
    if (deadline) {
      pool.stop(Duration.ZERO);
    } else {
      pool.workers().get(1).stop();
      assertEquals(SendResult.CLOSED, pool.offer(note(0)));
      hold.release();
    }
    assertThrows(ExecutionException.class, asked::get);
    rig.assertLedger(3);
    assertFalse(seen.contains(2));
  }

  @Test
  void aWorkerThatHasStoppedItselfMaySendItsOwnKeyPastTheCapacity() {
    Pool<Step> pool =
        Pool.create(rig.system(), PoolTest.WORKER.withCapacity(2), 2, Routing.byKey(step -> null));
    pool.tell(
        context -> {
          context.self().stop();
          IntStream.range(0, 2_000).forEach(i -> pool.tell(note(i)));
        });
    Rig.until(() -> seen.size() == 2_000);
    rig.assertLedger(2_001);
    assertEquals(MapTest.upTo(2_000), seen);
  }

  @Test
  void everyKeyKeepsItsOrderWhileWorkersCrashAndAreStoppedOneByOne() {
    record Numbered(int key, int number) {}
    int keys = 32;
    Map<Integer, List<Integer>> order = new ConcurrentHashMap<>();
    ActorSpec<Numbered> spec =
        ActorSpec.of(
            () ->
                (message, context) -> {
                  order
                      .computeIfAbsent(message.key, key -> new CopyOnWriteArrayList<>())
                      .add(message.number);
                  if (message.number % 50 == 49) {
                    throw new IOException("crash");
                  }
                });
    Pool<Numbered> pool =
        Pool.create(rig.system(), spec.withCapacity(8), 16, Routing.byKey(Numbered::key));
    for (int number = 0; number < 150; number++) {
      for (int key = 0; key < keys; key++) {
        assertTrue(pool.tell(new Numbered(key, number)));
      }
      if (number % 10 == 0) {
        pool.workers().get(number / 10 * 7 % 16).stop();
      }
    }
    rig.assertLedger(150L * keys);
    assertEquals(Collections.nCopies(keys, MapTest.upTo(150)), List.copyOf(order.values()));
  }
}
