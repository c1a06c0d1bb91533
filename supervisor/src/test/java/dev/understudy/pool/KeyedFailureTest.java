package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.until;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a key does when it fails, and what its group does when its parent restarts it. */
class KeyedFailureTest extends KeyedCase {
  @Test
  void aKeyRestartsAloneAndWithoutLimit() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    Keyed<String, Step> keys = keys().build(app);
    ping(keys.ref("b"));
    IntStream.range(0, 100).forEach(i -> keys.ref("a").tell(crash));
    ping(keys.ref("a"));
    assertEquals("start RESTARTING ".repeat(100) + "start", diary("a"));
    assertEquals("start", diary("b"));
    rig.assertLedger(102);
  }

  @Test
  void afterFiveFailedStartsEachAskFailsWithTheCauseAndNothingIsLeft() {
    AtomicInteger starts = new AtomicInteger();
    Hold hold = new Hold();
    Keyed<String, Step> keys =
        Keyed.builder(
                "keys",
                (String key) -> {
                  if (key.equals("bad") && hold.pass(starts).incrementAndGet() <= 5) {
                    throw cause;
                  }
                  return actorFor(key);
                })
            .configure(spec -> spec.withLane(Lane.blocking()))
            .build(rig.system());
    List<CompletableFuture<Boolean>> asks =
        Stream.generate(() -> keys.ref("bad").ask(KeyedCase::pong, ofDays(1)))
            .limit(1_000)
            .toList();
    ping(keys.ref("good"));
    hold.release();
    for (CompletableFuture<Boolean> ask : asks) {
      Throwable failure = assertThrows(CompletionException.class, ask::join).getCause();
      assertSame(cause, assertInstanceOf(AskException.class, failure).getCause());
    }
    until(() -> keys.active() == 1);
    assertEquals(5, starts.get());
    ping(keys.ref("bad"));
    assertEquals("start", diary("good"));
    rig.assertLedger(1_002);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stop", "escalate", "limit"})
  void aKeyThatGivesUpEndsNoOtherAndStartsAfresh(String how) {
    Policy policy =
        switch (how) {
          case "stop" -> Policy.oneForOne().on(IOException.class, Directive.STOP);
          case "escalate" -> Policy.oneForOne().on(IOException.class, Directive.ESCALATE);
          default -> Policy.oneForOne().withMaxRestarts(IOException.class, 0, ofDays(1));
        };
    Keyed<String, Step> keys = blockingKeys().policy(policy).build(rig.system());
    ping(keys.ref("b"));
    Hold hold = new Hold();
    keys.ref("a").tell(context -> hold.run());
    keys.ref("a").tell(crash);
    keys.ref("a").tell(new Note(1));
    hold.release();
    until(() -> !deadLetters().isEmpty());
    keys.ref("a").tell(new Note(2));
    rig.assertLedger(5);
    assertEquals("start FAILED start 2 STOPPED", diary("a"));
    assertEquals("start STOPPED", diary("b"));
    assertEquals(List.of(DeadLetter.Reason.ENDED), deadLetters());
    assertEquals(Failure.Decision.STOP, rig.events.failures().get(0).decision());
  }

  @Test
  void aKeyIsResumedAndItsMessageTriedAgain() {
    Keyed<String, Step> keys =
        keys()
            .policy(Policy.oneForOne().on(IOException.class, Directive.RESUME))
            .configure(spec -> spec.withAttempts(3))
            .build(rig.system());
    keys.ref("a").tell(crash);
    keys.ref("a").tell(new Note(1));
    rig.assertLedger(2);
    assertEquals("start 1 STOPPED", diary("a"));
    assertEquals(3, rig.events.failures().size());
  }

  @Test
  void aSpecThatCannotBeHadFailsTheMessageAndTheNextTriesAgain() {
    AtomicBoolean broken = new AtomicBoolean(true);
    Keyed<String, Step> keys =
        Keyed.fromSpecs(
                "keys",
                (String key) -> {
                  if (broken.getAndSet(false)) {
                    throw cause;
                  }
                  return ActorSpec.of("unused", () -> actorFor(key));
                })
            .build(rig.system());
    Throwable failure =
        assertThrows(CompletionException.class, () -> ping(keys.ref("a"))).getCause();
    assertSame(cause, assertInstanceOf(AskException.class, failure).getCause());
    assertEquals("/keys/a", rig.events.failures().get(0).path());
    ping(keys.ref("a"));
    ping(keys.ref("b"));
    rig.assertLedger(3);
  }

  @Test
  void aGroupsRestartReplacesEachInstanceAndKeepsTheMail() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    ActorRef<Step> sibling = app.start(ActorSpec.of(() -> actorFor("sibling")));
    Keyed<String, Step> keys = blockingKeys().build(app);
    Hold hold = new Hold();
    atStop.put("a", context -> hold.run());
    ping(keys.ref("a"));
    sibling.tell(crash);
    hold.awaitArrivals(1);
    keys.ref("a").tell(new Note(1));
    keys.ref("b").tell(new Note(1));
    assertEquals(List.of("start", ""), List.of(diary("sibling"), diary("b")));
    hold.release();
    awaitDiary("a", "start RESTARTING start 1");
    awaitDiary("b", "start 1");
    assertEquals("start RESTARTING start", diary("sibling"));
    rig.assertLedger(4);
  }

  @Test
  void aWaitInOnStopForAKeyThatRestartsWithItFailsAsACycle() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    ActorRef<Step> sibling = app.start(ActorSpec.of(() -> actorFor("sibling")));
    Keyed<String, Step> keys = keys().build(app);
    atStop.put("a", context -> keys.ref("b").ask(KeyedCase::pong, ofDays(1)).join());
    ping(keys.ref("a"));
    sibling.tell(crash);
    awaitDiary("sibling", "start RESTARTING start");
    String why = rig.events.failures().get(1).cause().toString();
    assertTrue(why.contains("deadlock"), why);
    rig.assertLedger(3);
  }

  /** It would not end in time if each key's halt cost a look at the others. */
  @Test
  void aLargeGroupRestarts() throws InterruptedException {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    ActorRef<Step> sibling = app.start(ActorSpec.of(() -> actorFor("sibling")));
    Keyed<Integer, Step> keys = Keyed.<Integer, Step>builder("keys", key -> Step::run).build(app);
    IntStream.range(0, 100_000).forEach(key -> keys.ref(key).tell(NOTHING));
    awaitIdle();
    sibling.tell(crash);
    awaitIdle();
    assertEquals(100_002, rig.system().totals().restarts());
    rig.assertLedger(100_001);
  }

  @Test
  void aGroupThatIsDownWhenItsParentGivesUpReportsItsMail() {
    Supervisor app =
        Supervisor.create(
            rig.system(), "app", Policy.oneForAll().withBackoff(ofDays(1), ofDays(1)));
    ActorRef<Step> sibling = app.start(ActorSpec.of(() -> actorFor("sibling")));
    Keyed<String, Step> keys = keys().build(app);
    sibling.tell(crash);
    awaitDiary("sibling", "start RESTARTING");
    keys.ref("a").tell(new Note(1));
    app.stop(ZERO);
    assertEquals(Exit.Reason.DEADLINE, keys.termination().join().reason());
    assertEquals("", diary("a"));
    rig.assertLedger(2);
  }
}
