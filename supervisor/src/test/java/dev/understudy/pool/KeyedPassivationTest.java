package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Passivation and {@code maxActive} on real threads. The test kit's tests have the idle clock. */
class KeyedPassivationTest extends KeyedCase {
  @Test
  void theLeastRecentlyUsedKeyMakesRoom() throws InterruptedException {
    Keyed<String, Step> keys = keys().maxActive(3).build(rig.system());
    for (String key : List.of("a", "a", "b", "b", "c", "c", "a", "d")) {
      keys.ref(key).tell(NOTHING);
      awaitIdle();
    }
    assertEquals(
        List.of("start", "start PASSIVATED", "start", "start"),
        Stream.of("a", "b", "c", "d").map(this::diary).toList());
    assertEquals(3, keys.active());
    rig.assertLedger(8);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void mailForAPassivatingKeyWaitsForOneNewInstance(boolean parentRestarts) throws Exception {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    ActorRef<Step> sibling = app.start(ActorSpec.of(() -> actorFor("sibling")));
    Keyed<String, Step> keys =
        blockingKeys().configure(spec -> spec.withCapacity(3)).idleTimeout(ZERO).build(app);
    Hold hold = new Hold();
    atStop.put("a", context -> hold.run());
    ActorRef<Step> a = keys.ref("a");
    a.tell(NOTHING);
    hold.awaitArrivals(1);
    a.tell(new Note(1));
    if (parentRestarts) {
      sibling.tell(crash);
      until(() -> isIn(Snapshot.State.RESTARTING, "/app/keys"));
    }
    a.tell(new Note(2));
    a.tell(new Note(3));
    assertEquals(SendResult.FULL, a.offer(new Note(4)));
    assertEquals("start", diary("a"));
    hold.release();
    awaitDiary("a", "start PASSIVATED start 1 2 3 PASSIVATED");
    rig.assertLedger(parentRestarts ? 5 : 4);
  }

  @Test
  void anAskFromOnStopToItsOwnKeyFailsAsACycle() {
    Keyed<String, Step> keys = keys().idleTimeout(ZERO).build(rig.system());
    atStop.put("a", context -> keys.ref("a").ask(KeyedCase::pong, ofDays(1)).join());
    keys.ref("a").tell(NOTHING);
    until(() -> !rig.events.failures().isEmpty());
    String why = rig.events.failures().get(0).cause().toString();
    assertTrue(why.contains("deadlock") && why.contains("/keys/a"), why);
    rig.assertLedger(2);
  }

  @Test
  void aKeyThatHangsInOnStopGetsNoSecondInstanceAndDelaysNoOther() {
    Keyed<String, Step> keys = keys().maxActive(2).build(rig.system());
    Hold hold = new Hold();
    atStop.put("stuck", context -> hold.stubbornly(true));
    ping(keys.ref("stuck"));
    for (int i = 0; i < 20; i++) {
      ping(keys.ref("k" + i));
    }
    hold.awaitArrivals(1);
    keys.ref("stuck").tell(new Note(1));
    until(() -> rig.events.stalls().stream().anyMatch(stall -> stall.path().equals("/keys/stuck")));
    assertEquals("start", diary("stuck"));
    hold.release();
    awaitDiary("stuck", "start PASSIVATED start 1");
    rig.assertLedger(22);
  }

  @Test
  void anAbandonedKeyRefusesMailUntilItsCallReturns() {
    Keyed<String, Step> keys =
        blockingKeys()
            .configure(spec -> spec.withStopTimeout(ZERO))
            .idleTimeout(ZERO)
            .build(rig.system());
    Hold hold = new Hold();
    atStop.put("a", context -> hold.stubbornly(true));
    ActorRef<Step> a = keys.ref("a");
    a.tell(NOTHING);
    until(() -> hold.arrivals() == 1 && keys.active() == 0);
    assertFalse(a.tell(new Note(1)));
    assertEquals("start", diary("a"));
    hold.release();
    until(() -> a.offer(new Note(2)) == SendResult.ACCEPTED);
    until(() -> diary("a").matches("start \\w+ start 2.*"));
    rig.assertLedger(3);
  }

  @Test
  void withNothingToPassivateANewKeyMeetsBackpressure() throws Exception {
    Keyed<String, Step> keys = blockingKeys().maxActive(1).build(rig.system());
    Hold hold = new Hold();
    keys.ref("a").tell(context -> hold.run());
    assertEquals(SendResult.FULL, keys.ref("b").offer(NOTHING));
    assertEquals(SendResult.FULL, keys.ref("b").offer(NOTHING, ofMillis(5)));
    CompletableFuture<Boolean> late = keys.ref("b").ask(KeyedCase::pong, ofMillis(5));
    Throwable timeout = assertThrows(CompletionException.class, late::join).getCause();
    assertTrue(String.valueOf(timeout).contains("/keys/b did not answer"), String.valueOf(timeout));
    Hold.Caller<Boolean> first = Hold.parkedIn(() -> keys.ref("b").tell(new Note(1)));
    Hold.Caller<Boolean> second = Hold.parkedIn(() -> keys.ref("b").tell(new Note(1)));
    assertTrue(keys.ref("a").tell(new Note(1)));
    assertFalse(first.isDone() || second.isDone());
    hold.release();
    assertTrue(first.get() && second.get());
    rig.assertLedger(5);
    assertEquals("start 1 PASSIVATED", diary("a"));
    assertEquals("start 1 1 STOPPED", diary("b"));
  }

  @ParameterizedTest
  @EnumSource(names = {"REJECT", "DROP_OLDEST"})
  void aSenderThatNeverWaitsIsRefusedANewKey(Overflow overflow) {
    Keyed<String, Step> keys =
        blockingKeys()
            .configure(spec -> spec.withOverflow(overflow))
            .maxActive(1)
            .build(rig.system());
    Hold hold = new Hold();
    keys.ref("a").tell(context -> hold.run());
    assertFalse(keys.ref("b").tell(NOTHING));
    hold.release();
    rig.assertLedger(2);
    assertEquals(List.of(DeadLetter.Reason.FULL), deadLetters());
  }

  @Test
  void anActorThatSendsToANewKeyIsPausedUntilThereIsRoom() {
    Keyed<String, Step> keys = blockingKeys().maxActive(1).build(rig.system());
    Hold hold = new Hold();
    keys.ref("a").tell(context -> hold.run());
    ActorRef<Step> sender = rig.system().spawn(ActorSpec.of("sender", () -> actorFor("sender")));
    sender.tell(context -> keys.ref("b").tell(new Note(1)));
    sender.tell(new Note("next"));
    until(() -> isIn(Snapshot.State.WAITING, "/sender"));
    assertEquals("", diary("b"));
    assertEquals(1, keys.active());
    hold.release();
    awaitDiary("sender", "start next");
    awaitDiary("b", "start 1");
    rig.assertLedger(4);
  }

  @Test
  void theGroupsOwnKeysOverdrawAndTheExcessIsPassivated() {
    Keyed<String, Step> keys = keys().maxActive(1).build(rig.system());
    int active = keys.ref("k0").<Integer>ask(reply -> askNext(keys, 1, reply), PATIENCE).join();
    assertEquals(10, active);
    until(() -> keys.active() == 1);
    rig.assertLedger(10);
  }

  @Test
  void aKeyThatFloodsItsGroupGoesOnThoughNoKeyCanBePassivated() {
    Keyed<Integer, Step> keys =
        Keyed.<Integer, Step>builder("keys", key -> Step::run).maxActive(100).build(rig.system());
    CompletableFuture<Boolean> allSent = new CompletableFuture<>();
    Step waitForAll = context -> context.await(allSent, value -> {});
    keys.ref(-1)
        .tell(
            context ->
                allSent.complete(
                    IntStream.range(0, 5_000).allMatch(key -> keys.ref(key).tell(waitForAll))));
    assertTrue(allSent.join());
    until(() -> keys.active() <= 100);
    rig.assertLedger(5_001);
  }

  @Test
  void twoFullGroupsThatSendToEachOthersNewKeysGoOn() throws InterruptedException {
    List<Keyed<Integer, Step>> groups =
        Stream.of("left", "right")
            .map(
                name ->
                    Keyed.<Integer, Step>builder(name, key -> Step::run)
                        .maxActive(200)
                        .build(rig.system()))
            .toList();
    CompletableFuture<Boolean> full = new CompletableFuture<>();
    for (int i = 0; i < 400; i++) {
      ActorRef<Step> other = groups.get(1 - i % 2).ref(1_000 + i);
      groups.get(i % 2).ref(i).tell(context -> context.await(full, value -> other.tell(NOTHING)));
    }
    full.complete(true);
    awaitIdle();
    rig.assertLedger(800);
  }

  private static Step askNext(Keyed<String, Step> keys, int next, Reply<Integer> reply) {
    return context -> {
      if (next == 10) {
        reply.complete(keys.active());
      } else {
        context.await(
            keys.ref("k" + next).<Integer>ask(inner -> askNext(keys, next + 1, inner), PATIENCE),
            reply::complete);
      }
    };
  }

  @Test
  void aKeysSendIsNotHeldBehindAnEarlierActorThatWaitsForRoom() {
    Keyed<String, Step> keys = blockingKeys().maxActive(1).build(rig.system());
    Hold hold = new Hold();
    CompletableFuture<Boolean> answer =
        keys.ref("a")
            .ask(
                reply ->
                    context -> {
                      hold.run();
                      ping(keys.ref("b"));
                      reply.complete(true);
                    },
                PATIENCE);
    ActorRef<Step> outsider = rig.system().spawn(ActorSpec.of(() -> Step::run));
    outsider
        .ask(reply -> context -> reply.complete(keys.ref("b").tell(new Note(1))), PATIENCE)
        .join();
    keys.ref("b").stop();
    hold.release();
    assertTrue(answer.join());
    rig.assertLedger(4);
  }

  @Test
  void aKeyThatIsFreedOfItsTimerFromOutsideMakesRoom() throws Exception {
    Keyed<String, Step> keys = keys().maxActive(1).build(rig.system());
    Cancellable timer =
        keys.ref("a")
            .<Cancellable>ask(
                reply -> context -> reply.complete(context.after(ofDays(1), NOTHING)), PATIENCE)
            .join();
    awaitIdle();
    Hold.Caller<Boolean> sender = Hold.parkedIn(() -> keys.ref("b").tell(NOTHING));
    assertFalse(sender.isDone());
    timer.cancel();
    assertTrue(sender.get());
    rig.assertLedger(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPassivatedKeyIsCollected(boolean limited) {
    Keyed.Builder<Object, Step> builder =
        Keyed.<Object, Step>builder("keys", key -> actorFor("a")).idleTimeout(ofMillis(1));
    Keyed<Object, Step> keys = (limited ? builder.maxActive(100) : builder).build(rig.system());
    for (int i = 0; i < 10; i++) {
      keys.ref(i).tell(context -> context.after(ofDays(1), NOTHING));
    }
    WeakReference<Object> key = sendToFreshKey(keys);
    until(
        () -> {
          ping(keys.ref(0));
          System.gc();
          return key.get() == null;
        });
  }

  private static WeakReference<Object> sendToFreshKey(Keyed<Object, Step> keys) {
    Object key = new Object();
    keys.ref(key).tell(NOTHING);
    return new WeakReference<>(key);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 100})
  void sendsThatRaceWithPassivationKeepTheirOrderAndTheLimit(int maxActive) throws Exception {
    int senders = 3;
    int each = 5_000;
    record Numbered(int sender, int number) {}
    Map<List<Integer>, Integer> last = new ConcurrentHashMap<>();
    Set<Integer> living = ConcurrentHashMap.newKeySet();
    Keyed<Integer, Numbered> keys =
        Keyed.<Integer, Numbered>builder(
                "keys",
                key -> {
                  assertTrue(living.add(key), "a second instance");
                  return new Actor<>() {
                    @Override
                    public void receive(Numbered message, Context<Numbered> context) {
                      Integer before = last.put(List.of(key, message.sender), message.number);
                      assertTrue(before == null || before < message.number, "out of order");
                      assertTrue(living.size() <= maxActive, "past the limit");
                    }

                    @Override
                    public void onStop(Context<Numbered> context, Exit exit) {
                      living.remove(key);
                    }
                  };
                })
            .configure(spec -> spec.withCapacity(4))
            .maxActive(maxActive)
            .idleTimeout(ZERO)
            .build(rig.system());
    List<Hold.Caller<Boolean>> threads = new ArrayList<>();
    for (int i = 0; i < senders; i++) {
      int sender = i;
      Random random = new Random(i);
      threads.add(
          new Hold.Caller<>(
              () ->
                  IntStream.range(0, each)
                      .allMatch(n -> keys.ref(random.nextInt(6)).tell(new Numbered(sender, n)))));
    }
    threads.forEach(caller -> caller.thread.start());
    for (Hold.Caller<Boolean> caller : threads) {
      assertTrue(caller.get());
    }
    awaitIdle();
    rig.assertLedger((long) senders * each);
    assertEquals(List.of(), rig.events.failures().stream().map(Failure::cause).toList());
    assertEquals((long) senders * each, rig.system().totals().handled());
  }
}
