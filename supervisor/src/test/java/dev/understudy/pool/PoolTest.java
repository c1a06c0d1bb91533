package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkState;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Lists;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.routing.Route;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoolTest {
  /** What a test wants a worker to do. */
  interface Step {
    void take(Context<Step> context) throws Exception;
  }

  static final ActorSpec<Step> WORKER = ActorSpec.of("crew", () -> Step::take);
  static final Step CRASH =
      context -> {
        throw new IOException("crash");
      };

  private record Keyed(Object key, Step step) implements Step {
    @Override
    public void take(Context<Step> context) throws Exception {
      step.take(context);
    }
  }

  private static final Routing<Step> BY_KEY =
      Routing.byKey(step -> step instanceof Keyed keyed ? keyed.key : null);
  private static final Policy NO_RESTART = Policy.oneForOne().on(IOException.class, Directive.STOP);

  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private final Step held = context -> hold.run();
  private final List<Object> seen = new CopyOnWriteArrayList<>();

  static List<Routing<Step>> routings() {
    return List.of(Routing.balanced(), Routing.roundRobin(), BY_KEY, Routing.broadcast());
  }

  static List<Routing<Step>> toOneMailbox() {
    return List.of(Routing.roundRobin(), BY_KEY);
  }

  private Pool<Step> pool(ActorSpec<Step> spec, int size, Routing<Step> routing) {
    return Pool.create(rig.system(), spec.withLane(Lane.blocking()), size, routing);
  }

  private Step note(Object value) {
    return context -> seen.add(value);
  }

  private static CompletableFuture<String> askPath(ActorRef<Step> ref) {
    return ref.ask(reply -> context -> reply.complete(context.self().path()), Rig.PATIENCE);
  }

  /** Holds every worker, and fills each mailbox of one. */
  private void saturate(Pool<Step> pool) {
    pool.workers().forEach(worker -> worker.tell(held));
    hold.awaitArrivals(pool.workers().size());
    pool.workers().forEach(worker -> worker.tell(context -> {}));
  }

  @Test
  void aHeldWorkerAndOneInBackoffHoldNothingUp() {
    Duration hour = Duration.ofHours(1);
    Policy slow = Policy.oneForOne().withBackoff(hour, hour);
    Pool<Step> pool =
        Pool.create(rig.system(), WORKER.withLane(Lane.blocking()), 4, Routing.balanced(), slow);
    pool.tell(held);
    pool.tell(CRASH);
    IntStream.range(0, 100).forEach(i -> pool.tell(note(i)));
    Rig.until(() -> seen.size() == 100);
    assertEquals(Set.copyOf(MapTest.upTo(100)), Set.copyOf(seen));
    hold.release();
    rig.assertLedger(102);
  }

  @ParameterizedTest
  @MethodSource("routings")
  void messagesBehindAnyNumberOfCrashesRunUnprompted(Routing<Step> routing) {
    Pool<Step> pool = pool(WORKER, 1, routing);
    pool.tell(held);
    IntStream.range(0, 20).forEach(i -> pool.tell(CRASH));
    pool.tell(note(1));
    pool.tell(note(2));
    hold.release();
    Rig.until(() -> seen.equals(List.of(1, 2)));
    rig.assertLedger(23);
    assertEquals(20, rig.system().totals().restarts());
  }

  @Test
  void roundRobinDealsInTurn() {
    Pool<Step> pool = pool(WORKER, 3, Routing.roundRobin());
    for (int i = 0; i < 7; i++) {
      assertEquals("/crew/crew-" + (i % 3 + 1), askPath(pool).join());
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theOpenWorkersTakeEqualTurns(boolean othersHaveEnded) {
    Pool<Step> pool = pool(WORKER, 6, Routing.roundRobin());
    for (ActorRef<Step> worker : pool.workers().subList(1, 4)) {
      worker.tell(held);
      worker.stop();
    }
    if (othersHaveEnded) {
      hold.release();
      pool.workers().subList(1, 4).forEach(worker -> worker.termination().join());
    }
    IntStream.range(0, 300).forEach(i -> pool.tell(context -> seen.add(context.self())));
    hold.release();
    rig.assertLedger(303);
    for (int open : List.of(0, 4, 5)) {
      // Each that leaves the round shifts it by a turn.
      assertEquals(100, Collections.frequency(seen, pool.workers().get(open)), 3);
    }
  }

  @Test
  void orderPerKeyHoldsAcrossRestartsAndKeysSpread() {
    Pool<Step> pool = pool(WORKER.withCapacity(4), 4, BY_KEY);
    Map<Integer, List<Integer>> order = new ConcurrentHashMap<>();
    Map<Integer, Set<String>> homes = new ConcurrentHashMap<>();
    for (int i = 0; i < 1_600; i++) {
      int key = i % 16 * 4;
      int number = i / 16;
      Step record =
          context -> {
            order.computeIfAbsent(key, k -> new ArrayList<>()).add(number);
            homes.computeIfAbsent(key, k -> new HashSet<>()).add(context.self().path());
            checkState(number % 25 != 0, "crash");
          };
      pool.tell(new Keyed(key, record));
    }
    rig.assertLedger(1_600);
    assertEquals(Collections.nCopies(16, MapTest.upTo(100)), List.copyOf(order.values()));
    assertTrue(homes.values().stream().allMatch(paths -> paths.size() == 1));
    assertEquals(4, Set.copyOf(homes.values()).size());
  }

  @Test
  void anAskGoesByTheKeyOfItsMessage() {
    Pool<Step> pool = pool(WORKER, 4, BY_KEY);
    for (int key = 0; key < 8; key++) {
      int same = key;
      CompletableFuture<String> told = new CompletableFuture<>();
      pool.tell(new Keyed(same, context -> told.complete(context.self().path())));
      CompletableFuture<String> asked =
          pool.ask(
              r -> new Keyed(same, context -> r.complete(context.self().path())), Rig.PATIENCE);
      assertEquals(told.join(), asked.join());
    }
  }

  @Test
  void aBroadcastReachesEveryWorkerAndCountsEachCopy() {
    Pool<Step> pool = pool(WORKER, 3, Routing.broadcast());
    assertTrue(pool.tell(context -> seen.add(context.self())));
    assertEquals(SendResult.ACCEPTED, pool.offer(context -> seen.add(context.self())));
    rig.assertLedger(6);
    pool.workers().forEach(worker -> assertEquals(2, Collections.frequency(seen, worker)));
  }

  @Test
  void aBroadcastOfferGoesToAllOrNone() throws Exception {
    Pool<Step> pool = pool(WORKER.withCapacity(1), 2, Routing.broadcast());
    ActorRef<Step> last = pool.workers().get(1);
    last.tell(held);
    last.tell(context -> {});
    assertEquals(SendResult.FULL, pool.offer(note(1)));
    assertEquals(SendResult.FULL, pool.offer(note(1), Duration.ofMillis(5)));
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> pool.offer(note(1), Rig.PATIENCE));
    Hold.Caller<SendResult> waiting = Hold.parkedIn(() -> pool.offer(note(2), Rig.PATIENCE));
    hold.release();
    assertEquals(SendResult.ACCEPTED, waiting.get());
    rig.assertLedger(4);
    assertEquals(List.of(2, 2), seen);
  }

  @ParameterizedTest
  @MethodSource("routings")
  void theSpecsOverflowApplies(Routing<Step> routing) {
    for (Overflow overflow : List.of(Overflow.REJECT, Overflow.DROP_OLDEST)) {
      Pool<Step> pool =
          pool(WORKER.withName(overflow.name()).withCapacity(1).withOverflow(overflow), 1, routing);
      Hold busy = new Hold();
      pool.tell(context -> busy.run());
      busy.awaitArrivals(1);
      pool.tell(note("old"));
      assertEquals(overflow == Overflow.DROP_OLDEST, pool.tell(note("new")));
      busy.release();
      pool.stop();
      assertEquals(Exit.Reason.STOPPED, pool.termination().join().reason());
    }
    assertEquals(List.of("old", "new"), seen);
    rig.assertLedger(6);
  }

  @ParameterizedTest
  @MethodSource("routings")
  void sendsAreRefusedOnlyOnceEveryWorkerHasEnded(Routing<Step> routing) {
    Pool<Step> pool = Pool.create(rig.system(), WORKER, 3, routing, NO_RESTART);
    for (ActorRef<Step> worker : pool.workers()) {
      for (int i = 0; i < 3; i++) {
        assertTrue(pool.tell(context -> {}));
        assertEquals(SendResult.ACCEPTED, pool.offer(context -> {}));
        assertNotNull(askPath(pool).join());
      }
      worker.tell(CRASH);
      assertEquals(Exit.Reason.FAILED, worker.termination().join().reason());
    }
    assertInstanceOf(IOException.class, pool.termination().join().failure().get());
    assertEquals(List.of(), rig.events.deadLetters());
    assertEquals(SendResult.CLOSED, pool.offer(held));
    assertFalse(pool.tell(held));
    assertInstanceOf(
        AskException.class,
        assertThrows(CompletionException.class, askPath(pool)::join).getCause());
    assertEquals(
        List.of("/crew", "/crew"), Lists.transform(rig.events.deadLetters(), DeadLetter::path));
  }

  @ParameterizedTest
  @MethodSource("toOneMailbox")
  void aSenderWaitingOnAWorkerThatClosesMovesOnToTheNext(Routing<Step> routing) throws Exception {
    Pool<Step> pool = pool(WORKER.withCapacity(1), 3, routing);
    saturate(pool);
    List<Hold.Caller<?>> senders =
        List.of(
            Hold.parkedIn(() -> pool.tell(note(1))),
            Hold.parkedIn(() -> pool.offer(note(2), Rig.PATIENCE)),
            Hold.parkedIn(() -> askPath(pool).join()));
    pool.workers().subList(0, 2).forEach(ActorRef::stop);
    hold.release();
    assertEquals(true, senders.get(0).get());
    assertEquals(SendResult.ACCEPTED, senders.get(1).get());
    assertEquals("/crew/crew-3", senders.get(2).get());
    rig.assertLedger(9);
    assertEquals(List.of(), rig.events.deadLetters());
  }

  @ParameterizedTest
  @MethodSource("routings")
  void aStopRefusesAtOnceAndTheWorkersDrainTogether(Routing<Step> routing) {
    Pool<Step> pool = pool(WORKER, 2, routing);
    ActorRef<Step> newest = pool.workers().get(1);
    newest.tell(held);
    pool.stop();
    assertEquals(SendResult.CLOSED, pool.offer(held));
    assertEquals(Exit.Reason.STOPPED, pool.workers().get(0).termination().join().reason());
    assertFalse(pool.termination().isDone());
    hold.release();
    rig.assertLedger(1);
  }

  @Test
  void aDeadlineDeadLettersTheSharedQueueAndFailsItsAsks() {
    Pool<Step> pool = pool(WORKER, 1, Routing.balanced());
    pool.tell(held);
    hold.awaitArrivals(1);
    CompletableFuture<String> queued = askPath(pool);
    pool.stop(Duration.ZERO);
    assertEquals(Exit.Reason.DEADLINE, pool.termination().join().reason());
    assertThrows(CompletionException.class, queued::join);
    rig.assertLedger(2);
  }

  @ParameterizedTest
  @MethodSource("routings")
  void aFloodingHandlerIsSlowedAndLosesNothing(Routing<Step> routing) {
    Pool<Step> pool = Pool.create(rig.system(), WORKER.withCapacity(2), 2, routing);
    AtomicInteger handled = new AtomicInteger();
    Step count = context -> handled.incrementAndGet();
    ActorRef<Step> producer = rig.system().spawn(WORKER.withName("producer"));
    producer.tell(context -> IntStream.range(0, 5_000).forEach(i -> pool.tell(count)));
    int copies = routing.route.kind() == Route.Kind.BROADCAST ? 10_000 : 5_000;
    rig.assertLedger(copies + 1);
    assertEquals(copies, handled.get());
  }

  @ParameterizedTest
  @MethodSource("toOneMailbox")
  void aWorkerThatWaitsOnAnAskRoutedToItselfFailsAtOnce(Routing<Step> routing) {
    Pool<Step> pool = pool(WORKER, 1, routing);
    pool.tell(context -> askPath(pool).get());
    Rig.until(() -> !rig.events.failures().isEmpty());
    assertTrue(rig.events.failures().get(0).cause().getMessage().contains("would deadlock"));
  }

  @Test
  void aPoolCanBeWatchedAndBeAnActorsChild() {
    CompletableFuture<Pool<Step>> child = new CompletableFuture<>();
    rig.system()
        .spawn(WORKER)
        .tell(
            context -> {
              Pool<Step> pool = Pool.create(context, WORKER, 2, Routing.roundRobin());
              context.watch(pool, exit -> note(exit.reason()));
              child.complete(pool);
            });
    assertEquals("/crew/crew", child.join().path());
    child.join().stop();
    Rig.until(() -> seen.equals(List.of(Exit.Reason.STOPPED)));
  }

  @Test
  void pastItsLimitAPoolIsRestartedByItsParentWithItsQueue() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    Policy strict = Policy.oneForOne().withMaxRestarts(0, Duration.ofSeconds(1));
    Pool<Step> pool = Pool.create(app, WORKER, 1, Routing.balanced(), strict);
    pool.tell(CRASH);
    assertEquals("/app/crew/crew-1", askPath(pool).join());
    rig.assertLedger(2);
  }

  @Test
  void anonymousPoolsGetFreeNames() {
    ActorSpec<Step> anonymous = ActorSpec.of(() -> Step::take);
    assertEquals("/pool-2", pool(anonymous.withName("pool-2"), 1, BY_KEY).path());
    assertEquals("/pool-1", pool(anonymous, 1, BY_KEY).path());
    assertEquals("/pool-3", pool(anonymous, 1, BY_KEY).path());
  }

  @ParameterizedTest
  @MethodSource("routings")
  void badInputFailsAtTheCall(Routing<Step> routing) {
    assertEquals(
        "a pool's size must be at least 1, got 0",
        assertThrows(IllegalArgumentException.class, () -> pool(WORKER, 0, routing)).getMessage());
    Pool<Step> pool = pool(WORKER, 1, routing);
    assertThrows(IllegalArgumentException.class, () -> pool(WORKER, 1, routing));
    assertThrows(NullPointerException.class, () -> pool.tell(null));
    assertThrows(NullPointerException.class, () -> pool.offer(null));
    assertThrows(IllegalArgumentException.class, () -> pool.offer(held, Duration.ofSeconds(-1)));
    rig.assertLedger(0);
    assertThrows(IllegalStateException.class, () -> pool(WORKER, 1, routing));
  }
}
