package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.supervisor.Policy;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the keys of a group drain together. */
class KeyedShutdownTest extends KeyedCase {
  @Test
  void outsideSendsAreRefusedAtOnceWhileTheKeysFinishTheirWork() throws Exception {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    ping(keys.ref("idle"));
    keys.ref("busy")
        .tell(
            context -> {
              hold.run();
              keys.ref("idle").tell(new Note(1));
              keys.ref("idle").tell(new Note(2));
              keys.ref("new").ask(KeyedCase::pong, PATIENCE).join();
            });
    keys.stop();
    assertFalse(keys.ref("idle").tell(NOTHING));
    assertEquals(SendResult.CLOSED, keys.ref("other").offer(NOTHING));
    hold.release();
    assertEquals(Exit.Reason.STOPPED, keys.termination().get().reason());
    assertEquals("start 1 2 STOPPED", diary("idle"));
    assertEquals("start STOPPED", diary("new"));
    assertEquals(List.of(DeadLetter.Reason.CLOSED), deadLetters());
    rig.assertLedger(6);
  }

  @Test
  void theKeysDrainAtTheSameTime() {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    for (String key : List.of("a", "b", "c")) {
      atStop.put(key, context -> hold.run());
      keys.ref(key).tell(NOTHING);
    }
    keys.stop();
    hold.awaitArrivals(3);
    hold.release();
    rig.assertLedger(3);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 5_000})
  void anEndlessRallyEndsAfterAThousandHops(int players) {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    keys.ref("0").tell(context -> hold.run());
    keys.ref("0").tell(ball(keys, 1, players));
    keys.stop();
    hold.release();
    rig.assertLedger(1_003);
    assertEquals(List.of(DeadLetter.Reason.CLOSED), deadLetters());
  }

  private static Step ball(Keyed<String, Step> keys, int next, int players) {
    return context -> keys.ref(String.valueOf(next % players)).tell(ball(keys, next + 1, players));
  }

  @Test
  void aSendFromOnStopIsADeadLetter() {
    Keyed<String, Step> keys = keys().build(rig.system());
    atStop.put("a", context -> keys.ref("b").tell(NOTHING));
    atStop.put("b", context -> keys.ref("c").tell(NOTHING));
    ping(keys.ref("a"));
    ping(keys.ref("b"));
    rig.assertLedger(4);
    assertEquals(List.of(DeadLetter.Reason.CLOSED, DeadLetter.Reason.CLOSED), deadLetters());
  }

  @Test
  void aKeysChildSendsAsTheKeyDoes() {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    keys.ref("a")
        .tell(
            context -> {
              hold.run();
              ActorRef<Step> child = context.spawn(ActorSpec.of(() -> actorFor("child")));
              context.await(
                  child.<Boolean>ask(
                      reply -> inner -> reply.complete(keys.ref("b").tell(new Note(1))), PATIENCE),
                  accepted -> assertTrue(accepted));
            });
    keys.stop();
    hold.release();
    rig.assertLedger(3);
    assertEquals("start 1 STOPPED", diary("b"));
  }

  @Test
  void theDrainWaitsForAChildThatAKeyHasGivenWork() {
    Keyed<String, Step> keys = keys().build(rig.system());
    Hold hold = new Hold();
    Step transfer =
        context -> {
          hold.run();
          keys.ref("b").tell(new Note(1));
        };
    ActorSpec<Step> child = ActorSpec.<Step>of(() -> Step::run).withLane(Lane.blocking());
    keys.ref("a").tell(context -> context.spawn(child).tell(transfer));
    hold.awaitArrivals(1);
    keys.stop();
    until(() -> rig.system().totals().handled() == 1);
    hold.release();
    rig.assertLedger(3);
    assertEquals("start 1 STOPPED", diary("b"));
  }

  @Test
  void aChainOfKeysThatStartEachOtherEnds() {
    Hold hold = new Hold();
    CompletableFuture<Keyed<Integer, Step>> keys = new CompletableFuture<>();
    keys.complete(
        Keyed.<Integer, Step>builder(
                "keys",
                key -> {
                  hold.run();
                  keys.join().ref(key + 1).tell(NOTHING);
                  return Step::run;
                })
            .build(rig.system()));
    keys.join().ref(0).tell(NOTHING);
    keys.join().stop();
    hold.release();
    rig.assertLedger(1_002);
  }

  @Test
  void aKeyThatFloodsAnotherInTheDrainIsSlowedAndLosesNothing() {
    Keyed<String, Step> keys =
        blockingKeys().configure(spec -> spec.withCapacity(2)).build(rig.system());
    Hold flooder = new Hold();
    Hold receiver = new Hold();
    AtomicInteger sent = new AtomicInteger();
    keys.ref("b").tell(context -> receiver.run());
    keys.ref("a")
        .tell(
            context -> {
              flooder.run();
              while (sent.incrementAndGet() <= 10_000) {
                keys.ref("b").tell(NOTHING);
              }
            });
    keys.stop();
    flooder.release();
    until(() -> sent.get() > 1_024);
    assertTrue(sent.get() < 2_000);
    receiver.release();
    rig.assertLedger(10_002);
    assertEquals(List.of(), deadLetters());
  }

  @Test
  void aDeadlineReportsTheMailThatKeysHaveSentEachOther() {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold sender = new Hold();
    Hold forEver = new Hold();
    keys.ref("b").tell(context -> forEver.run());
    keys.ref("b").tell(NOTHING);
    keys.ref("a")
        .tell(
            context -> {
              sender.run();
              keys.ref("b").tell(NOTHING);
              forEver.run();
            });
    keys.stop();
    sender.release();
    forEver.awaitArrivals(2);
    assertFalse(rig.system().shutdown(ZERO).isClean());
    assertEquals(List.of(DeadLetter.Reason.DEADLINE, DeadLetter.Reason.DEADLINE), deadLetters());
    assertEquals("start DEADLINE", diary("b"));
    rig.assertLedger(4);
  }

  @Test
  void aSenderThatWaitsForANewKeyIsRefusedByTheStop() throws Exception {
    Keyed<String, Step> keys = blockingKeys().maxActive(1).build(rig.system());
    Hold hold = new Hold();
    keys.ref("a").tell(context -> hold.run());
    Hold.Caller<Boolean> sender = Hold.parkedIn(() -> keys.ref("b").tell(NOTHING));
    keys.stop();
    assertFalse(sender.get());
    hold.release();
    rig.assertLedger(2);
  }

  @Test
  void aKeyThatWaitsForItsGroupsEndIsToldOfTheCycle() {
    Keyed<String, Step> keys = keys().build(rig.system());
    ping(keys.ref("b"));
    keys.ref("a")
        .tell(
            context -> {
              keys.stop();
              keys.termination().join();
            });
    keys.termination().join();
    String why = rig.events.failures().get(0).cause().toString();
    assertTrue(why.contains("deadlock"), why);
    rig.assertLedger(2);
  }

  @Test
  void anAskToAKeyInBackoffIsNoCycle() {
    Keyed<String, Step> keys =
        blockingKeys()
            .policy(Policy.oneForOne().withBackoff(ofDays(1), ofDays(1)))
            .build(rig.system());
    keys.ref("b").tell(crash);
    awaitDiary("b", "start RESTARTING");
    keys.ref("a")
        .tell(
            context -> {
              keys.stop();
              ping(keys.ref("b"));
            });
    keys.termination().join();
    rig.assertLedger(3);
    assertEquals(2, rig.system().totals().handled());
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 1_000})
  void transfersThatAreClosedInMidFlightConserveTheMoney(int maxActive) {
    record Move(int cents, int to) {}
    Map<Integer, Integer> saved = new ConcurrentHashMap<>();
    CompletableFuture<Keyed<Integer, Move>> bank = new CompletableFuture<>();
    bank.complete(
        Keyed.<Integer, Move>builder(
                "accounts",
                key ->
                    new Actor<>() {
                      int balance = saved.getOrDefault(key, 0);

                      @Override
                      public void receive(Move move, Context<Move> context) {
                        balance += move.cents;
                        if (move.cents < 0) {
                          bank.join().ref(move.to).tell(new Move(-move.cents, key));
                        }
                      }

                      @Override
                      public void onStop(Context<Move> context, Exit exit) {
                        saved.put(key, balance);
                      }
                    })
            .maxActive(maxActive)
            .build(rig.system()));
    Random random = new Random(1);
    for (int i = 1; i <= 10_000; i++) {
      bank.join().ref(random.nextInt(5)).tell(new Move(-i, random.nextInt(50)));
    }
    rig.assertLedger(20_000);
    assertEquals(List.of(), deadLetters());
    assertEquals(0, saved.values().stream().mapToInt(Integer::intValue).sum());
  }
}
