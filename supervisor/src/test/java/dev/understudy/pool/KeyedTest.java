package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.topic.Topic;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Keys, their references, and what observers see of a group. */
class KeyedTest extends KeyedCase {
  @Test
  void aMessageStartsItsKeyAndAReferenceDoesNot() throws InterruptedException {
    Keyed<String, Step> keys = keys().build(rig.system());
    ActorRef<Step> a = keys.ref("a");
    keys.ref("b").stop();
    awaitIdle();
    assertEquals(0, keys.active());
    a.tell(new Note(1));
    keys.ref(Character.toString('a')).tell(new Note(2));
    assertEquals(1, keys.active());
    rig.assertLedger(2);
    assertEquals("start 1 2 STOPPED", diary("a"));
    assertEquals("", diary("b"));
    assertEquals(0, keys.active());
  }

  @Test
  void referencesAreEqualByGroupAndKeyAndSoIsSelf() {
    Keyed<String, Step> keys = keys().build(rig.system());
    Keyed<String, Step> others =
        keys().build(Supervisor.create(rig.system(), "app", Policy.oneForOne()));
    Object self =
        keys.ref("a").ask(reply -> context -> reply.complete(context.self()), PATIENCE).join();
    assertEquals(keys.ref("a"), self);
    assertEquals(keys.ref("a").hashCode(), self.hashCode());
    assertNotEquals(keys.ref("b"), self);
    assertNotEquals(others.ref("a"), self);
  }

  @Test
  void anyTextIsAKeyAndNoneBreaksAPath() {
    Keyed<String, Step> keys = keys().build(rig.system());
    List<String> texts =
        List.of(
            "", " ", "a/b", "a%2Fb", "$1", "line\nbreak", "\0", "\ud800", "é😀", "x".repeat(9_999));
    texts.forEach(text -> keys.ref(text).tell(crash));
    assertEquals(texts.size(), keys.active());
    rig.assertLedger(texts.size());
    assertEquals(
        Stream.of(
                "%",
                "%20",
                "a%2Fb",
                "a%252Fb",
                "$1",
                "line%0Abreak",
                "%00",
                "%uD800",
                "é😀",
                "x".repeat(128) + "...")
            .map(name -> "/keys/" + name)
            .sorted()
            .toList(),
        rig.events.failures().stream().map(Failure::path).sorted().toList());
    keys.ref("late").tell(NOTHING);
    DeadLetter refused = rig.events.deadLetters().get(0);
    assertEquals("/keys/late", refused.path());
    assertEquals("/keys/*", refused.pathPattern());
    assertEquals("/keys/*", rig.events.failures().get(0).pathPattern());
  }

  @Test
  void aKeyWhoseTextThrowsIsStillReported() {
    Object rude =
        new Object() {
          @Override
          @SuppressWarnings("ToStringReturnsNull")
          public String toString() {
            throw new UnsupportedOperationException();
          }
        };
    Keyed<Object, Step> keys =
        Keyed.<Object, Step>builder("keys", key -> actorFor("a")).build(rig.system());
    keys.ref(rude).tell(crash);
    rig.assertLedger(1);
    assertEquals("/keys/" + rude.getClass().getName(), rig.events.failures().get(0).path());
  }

  @Test
  void aStopEndsThatActivationOnly() {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    ActorRef<Step> a = keys.ref("a");
    a.tell(context -> hold.run());
    // The first stop is for the first actor, and so is that actor's own.
    a.tell(context -> context.self().stop());
    a.tell(new Note(1));
    a.stop();
    a.tell(new Note(2));
    a.stop();
    a.tell(new Note(3));
    hold.release();
    ping(a);
    assertEquals("start 1 STOPPED start 2 STOPPED start 3", diary("a"));
    assertFalse(a.termination().isDone());
    rig.assertLedger(6);
    assertEquals(Exit.Reason.STOPPED, a.termination().join().reason());
  }

  @Test
  void aKeysDeadlineCutsShortWhatWasSentBefore() {
    Keyed<String, Step> keys = blockingKeys().build(rig.system());
    Hold hold = new Hold();
    ActorRef<Step> a = keys.ref("a");
    a.tell(context -> hold.run());
    a.stop();
    a.tell(new Note(1));
    hold.awaitArrivals(1);
    a.stop(ZERO);
    a.tell(new Note(2));
    awaitDiary("a", "start DEADLINE start 2");
    rig.assertLedger(3);
    assertEquals(List.of(DeadLetter.Reason.DEADLINE), deadLetters());
  }

  @ParameterizedTest
  @EnumSource
  void aKeysMailboxOverflowsAsItsSpecSays(Overflow overflow) throws Exception {
    Keyed<String, Step> keys =
        Keyed.fromSpecs("keys", (String key) -> ActorSpec.of(() -> actorFor(key)).withCapacity(2))
            .configure(spec -> spec.withOverflow(overflow))
            .configure(spec -> spec.withLane(Lane.blocking()))
            .build(rig.system());
    Hold hold = new Hold();
    ActorRef<Step> a = keys.ref("a");
    a.tell(context -> hold.run());
    hold.awaitArrivals(1);
    a.tell(new Note(1));
    a.tell(new Note(2));
    Hold.Caller<Boolean> third = Hold.parkedIn(() -> a.tell(new Note(3)));
    if (overflow == Overflow.BACKPRESSURE) {
      assertFalse(third.isDone());
    } else {
      third.get();
    }
    ping(keys.ref("b"));
    hold.release();
    assertEquals(overflow != Overflow.REJECT, third.get());
    rig.assertLedger(5);
    String handled =
        switch (overflow) {
          case BACKPRESSURE -> "1 2 3";
          case REJECT -> "1 2";
          case DROP_OLDEST -> "2 3";
        };
    assertEquals("start " + handled + " STOPPED", diary("a"));
  }

  @Test
  void aThreadThatIsHeldOverOneKeyHoldsUpNoOther() throws Exception {
    Hold hold = new Hold();
    // "Aa" and "BB" have the same hash.
    Keyed<String, Step> keys =
        Keyed.fromSpecs(
                "keys",
                (String key) -> {
                  ActorSpec<Step> spec = ActorSpec.of(() -> actorFor(key));
                  return key.equals("Aa") ? hold.pass(spec) : spec;
                })
            .build(rig.system());
    Hold.Caller<Boolean> held = Hold.parkedIn(() -> keys.ref("Aa").tell(NOTHING));
    hold.awaitArrivals(1);
    ping(keys.ref("BB"));
    hold.release();
    assertTrue(held.get());
    rig.assertLedger(2);
  }

  @Test
  void keysRunOnEveryLane() {
    ExecutorService executor = Executors.newSingleThreadExecutor();
    List<Lane> lanes =
        List.of(
            Lane.shared(),
            Lane.blocking(),
            Lane.compute(),
            Lane.dedicated(),
            Lane.pinned(2),
            Lane.of(executor));
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      Keyed<String, Step> keys =
          Keyed.builder("lane" + i, this::actorFor)
              .configure(spec -> spec.withLane(lane))
              .maxActive(1)
              .build(rig.system());
      ping(keys.ref("a" + i));
      ping(keys.ref("b" + i));
      ping(keys.ref("a" + i));
      assertEquals("start PASSIVATED start", diary("a" + i), lane::toString);
    }
    rig.assertLedger(3L * lanes.size());
    executor.shutdown();
  }

  @Test
  void aSnapshotShowsOneRowWhoseCountsOutlastPassivation() throws InterruptedException {
    Keyed<String, Step> keys = keys().maxActive(3).build(rig.system());
    for (int i = 0; i < 20; i++) {
      keys.ref("k" + i).tell(crash);
      keys.ref("k" + i).tell(NOTHING);
    }
    awaitIdle();
    Snapshot row = rig.system().snapshot().children().get(0);
    assertEquals(Snapshot.Kind.KEYED, row.kind());
    assertEquals(List.of(), row.children());
    assertEquals(List.of(20L, 20L, 20L), List.of(row.handled(), row.failed(), row.restarts()));
    assertEquals(keys.active(), row.activeKeys());
    assertTrue(row.activeKeys() > 0 && row.activeKeys() <= 3, row::toString);
    assertSame(cause, row.lastFailure().orElseThrow());
  }

  @Test
  void aSnapshotShowsAFewKeysThatAreInTrouble() {
    Keyed<String, Step> keys =
        keys().policy(Policy.oneForOne().withBackoff(ofDays(1), ofDays(1))).build(rig.system());
    ping(keys.ref("healthy"));
    IntStream.range(0, 20).forEach(i -> keys.ref("bad" + i).tell(crash));
    until(() -> rig.events.failures().size() == 20);
    List<Snapshot> shown = rig.system().snapshot().children().get(0).children();
    assertEquals(8, shown.size());
    for (Snapshot key : shown) {
      assertTrue(key.path().startsWith("/keys/bad"), key::toString);
      assertEquals(Snapshot.State.RESTARTING, key.state());
    }
  }

  @Test
  void aKeyStaysSubscribedThroughPassivationAndIsDroppedWithItsGroup() throws InterruptedException {
    Topic<Step> topic = Topic.create(rig.system(), "news");
    Keyed<String, Step> keys = keys().maxActive(1).build(rig.system());
    keys.ref("a").tell(context -> topic.subscribe(context.self()));
    ping(keys.ref("b"));
    topic.publish(new Note(1));
    topic.subscribe(keys.ref("a"));
    topic.publish(new Note(2));
    keys.stop();
    keys.termination().join();
    topic.publish(new Note(3));
    assertEquals("start PASSIVATED start 1 2 STOPPED", diary("a"));
    rig.assertLedger(4);
  }

  @Test
  @SuppressWarnings("NullAway") // as a caller without a checker would
  void badInputIsRefusedAtTheCall() {
    Keyed<String, Step> keys = keys().build(rig.system());
    assertRefused(NullPointerException.class, "key of /keys", () -> keys.ref(null));
    assertRefused(NullPointerException.class, "message", () -> keys.ref("a").tell(null));
    assertRefused(IllegalArgumentException.class, "got 0", () -> keys().maxActive(0));
    assertRefused(IllegalArgumentException.class, "PT-1S", () -> keys().idleTimeout(ofSeconds(-1)));
    assertRefused(IllegalArgumentException.class, "PT-1S", () -> keys.stop(ofSeconds(-1)));
    assertRefused(IllegalArgumentException.class, "PT-1S", () -> keys.ref("a").stop(ofSeconds(-1)));
    assertRefused(
        IllegalArgumentException.class, "one-for-all", () -> keys().policy(Policy.oneForAll()));
    assertRefused(
        IllegalArgumentException.class, "\"a/b\"", () -> Keyed.builder("a/b", this::actorFor));
    assertRefused(IllegalArgumentException.class, "\"keys\"", () -> keys().build(rig.system()));
    assertRefused(NullPointerException.class, "factory", () -> Keyed.builder("a", null));
    assertRefused(NullPointerException.class, "specs", () -> Keyed.fromSpecs("a", null));
    assertRefused(
        NullPointerException.class,
        "null spec",
        () -> keys().configure(spec -> null).build(rig.system()));
    assertEquals(0, keys.active());
    ping(keys.ref("a"));
    rig.assertLedger(1);
    assertRefused(IllegalStateException.class, "stopping", () -> keys().build(rig.system()));
  }

  private static void assertRefused(Class<? extends Throwable> type, String text, Executable call) {
    String message = String.valueOf(assertThrows(type, call).getMessage());
    assertTrue(message.contains(text), message);
  }
}
