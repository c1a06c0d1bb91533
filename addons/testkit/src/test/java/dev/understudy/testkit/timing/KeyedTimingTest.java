package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.RateLimit;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** A keyed group's idle clock, backoffs and drain, in virtual time. */
class KeyedTimingTest {
  private static final Step NOTHING = context -> {};
  private static final Duration IDLE = ofSeconds(1);

  /** The most that a passivation comes late. */
  private static final Duration SLACK = ofMillis(63);

  private final List<Duration> starts = new ArrayList<>();
  private final List<Exit.Reason> stops = new ArrayList<>();

  private Keyed.Builder<String, Step> keys(Simulation sim) {
    return Keyed.builder(
        "keys",
        key -> {
          starts.add(sim.elapsed());
          return new Actor<Step>() {
            @Override
            public void receive(Step step, Context<Step> context) throws Exception {
              step.run(context);
            }

            @Override
            public void onStop(Context<Step> context, Exit exit) {
              stops.add(exit.reason());
            }
          };
        });
  }

  /** Checks that the one key, whose work has just ended, is passivated after the whole timeout. */
  private static void assertIdleClockStartsNow(Simulation sim, Keyed<?, ?> keys) {
    sim.runUntilIdle();
    sim.advance(IDLE.minusNanos(1));
    assertEquals(1, keys.active());
    sim.advance(SLACK);
    assertEquals(0, keys.active());
  }

  @SimulatedTest(seeds = 1)
  void nothingIsPassivatedUnlessThatIsAskedFor(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).build(sim.system());
    IntStream.range(0, 2_000).forEach(i -> keys.ref("k" + i).tell(NOTHING));
    sim.advance(ofDays(3_650));
    assertEquals(2_000, keys.active());
    assertLedger(sim, 2_000, 0, 0);
    assertEquals(Collections.nCopies(2_000, Exit.Reason.STOPPED), stops);
  }

  @SimulatedTest
  void theIdleClockStartsWhenTheLastMessageEnds(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).idleTimeout(IDLE).build(sim.system());
    IntStream.range(0, 100).forEach(i -> keys.ref("a").tell(context -> sim.spend(ofMillis(100))));
    assertIdleClockStartsNow(sim, keys);
    assertEquals(List.of(Exit.Reason.PASSIVATED), stops);
    keys.ref("a").tell(NOTHING);
    assertIdleClockStartsNow(sim, keys);
    assertLedger(sim, 101, 0, 0);
  }

  @SimulatedTest
  void eachKindOfWorkKeepsTheKey(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).idleTimeout(IDLE).build(sim.system());
    CompletableFuture<String> awaited = new CompletableFuture<>();
    assertKeptUntil(
        sim, keys, context -> context.await(awaited, value -> {}), () -> awaited.complete(""));
    CompletableFuture<String> piped = new CompletableFuture<>();
    assertKeptUntil(
        sim, keys, context -> context.pipe(piped, (value, e) -> NOTHING), () -> piped.complete(""));
    AtomicBoolean locked = new AtomicBoolean(true);
    assertKeptUntil(
        sim,
        keys,
        context -> {
          if (locked.getAndSet(false)) {
            context.stash();
          }
        },
        () -> keys.ref("a").tell(Context::unstashAll));
    List<ActorRef<Step>> child = new ArrayList<>();
    assertKeptUntil(
        sim,
        keys,
        context -> child.add(context.spawn(ActorSpec.of(() -> Step::run))),
        () -> child.get(0).stop());
    assertKeptUntil(sim, keys, context -> context.after(ofMinutes(1), NOTHING), () -> {});
    assertKeptUntil(
        sim, keys, context -> context.at(sim.clock().instant().plusSeconds(60), NOTHING), () -> {});
    assertEquals(Collections.nCopies(6, Exit.Reason.PASSIVATED), stops);
    assertLedger(sim, 8, 0, 0);
  }

  private static void assertKeptUntil(
      Simulation sim, Keyed<String, Step> keys, Step work, Runnable end) {
    keys.ref("a").tell(work);
    sim.advance(ofMinutes(1));
    end.run();
    assertIdleClockStartsNow(sim, keys);
  }

  @SimulatedTest
  void aPauseKeepsTheKey(Simulation sim) {
    CompletableFuture<String> stage = new CompletableFuture<>();
    ActorRef<Step> full = sim.spawn(ActorSpec.<Step>of(() -> Step::run).withCapacity(1));
    full.tell(context -> context.await(stage, value -> {}));
    full.tell(NOTHING);
    Keyed<String, Step> keys = keys(sim).idleTimeout(IDLE).build(sim.system());
    assertKeptUntil(sim, keys, context -> full.tell(NOTHING), () -> stage.complete(""));
    assertLedger(sim, 4, 0, 0);
  }

  @SimulatedTest
  void aRetryDelayKeepsTheKey(Simulation sim) {
    sim.allowFailures();
    Keyed<String, Step> keys =
        keys(sim)
            .configure(spec -> spec.withAttempts(2).withRetryBackoff(ofMinutes(1), ofMinutes(1)))
            .policy(Policy.oneForOne().on(IOException.class, Directive.RESUME))
            .idleTimeout(IDLE)
            .build(sim.system());
    Step failing =
        context -> {
          throw new IOException("down");
        };
    assertKeptUntil(sim, keys, failing, () -> {});
    assertEquals(1, starts.size());
    assertLedger(sim, 0, 1, 0);
  }

  @SimulatedTest
  void anOpenBatchKeepsTheKeyAndIsFlushedByTheStop(Simulation sim) {
    List<String> batches = new ArrayList<>();
    Keyed<String, Integer> keys =
        Keyed.fromSpecs(
                "keys",
                (String key) ->
                    ActorSpec.<Integer>batching(
                        "writer",
                        10,
                        ofMinutes(1),
                        () -> (batch, context) -> batches.add(key + batch)))
            .idleTimeout(IDLE)
            .build(sim.system());
    keys.ref("a").tell(1);
    keys.ref("a").tell(2);
    sim.advance(ofMinutes(1));
    assertIdleClockStartsNow(sim, keys);
    keys.ref("b").tell(3);
    Duration before = sim.elapsed();
    assertLedger(sim, 3, 0, 0);
    assertEquals(before, sim.elapsed());
    assertEquals(List.of("a[1, 2]", "b[3]"), batches);
  }

  @SimulatedTest
  void ticksDoNotKeepTheKey(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).idleTimeout(IDLE).build(sim.system());
    keys.ref("a").tell(context -> context.every(ofMillis(70), NOTHING));
    assertIdleClockStartsNow(sim, keys);
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void ticksEndAtTheStopThoughAnotherKeyIsBusy(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).build(sim.system());
    AtomicInteger ticks = new AtomicInteger();
    CompletableFuture<String> stage = new CompletableFuture<>();
    keys.ref("a").tell(context -> context.every(ofSeconds(1), tick -> ticks.incrementAndGet()));
    keys.ref("b").tell(context -> context.await(stage, value -> {}));
    sim.advance(ofSeconds(3));
    keys.stop();
    sim.advance(ofSeconds(10));
    assertEquals(3, ticks.get());
    assertEquals(List.of(), stops);
    stage.complete("");
    assertLedger(sim, 2, 0, 0);
  }

  @SimulatedTest
  void aPassivationGivesNoNewAllowance(Simulation sim) {
    Keyed<String, Step> keys =
        keys(sim)
            .configure(spec -> spec.withRateLimit(RateLimit.of(1, ofHours(1))))
            .idleTimeout(IDLE)
            .build(sim.system());
    List<Duration> calls = new ArrayList<>();
    keys.ref("a").tell(context -> calls.add(sim.elapsed()));
    sim.advance(ofMinutes(1));
    keys.ref("a").tell(context -> calls.add(sim.elapsed()));
    sim.advance(ofHours(2));
    assertEquals(2, starts.size());
    assertTrue(calls.get(1).compareTo(ofHours(1)) >= 0, calls::toString);
    assertLedger(sim, 2, 0, 0);
  }

  @SimulatedTest
  void aKeyThatAwaitsItsStateBacksOffWhenThatFailsAndThenGivesUp(Simulation sim) {
    sim.allowFailures();
    sim.allowDeadLetters();
    Keyed<String, Step> keys =
        Keyed.<String, Step>builder(
                "keys",
                key ->
                    new Actor<>() {
                      @Override
                      public void onStart(Context<Step> context) {
                        starts.add(sim.elapsed());
                        context.await(
                            CompletableFuture.failedFuture(new IOException("down")), state -> {});
                      }

                      @Override
                      public void receive(Step step, Context<Step> context) {}
                    })
            .build(sim.system());
    keys.ref("a").tell(NOTHING);
    sim.advance(ofHours(1));
    assertEquals(5, starts.size());
    for (int i = 1; i < 5; i++) {
      long pause = starts.get(i).minus(starts.get(i - 1)).toMillis();
      assertTrue(pause >= 25L << i && pause <= 32L << i, starts::toString);
    }
    assertEquals(0, keys.active());
    assertLedger(sim, 0, 0, 1);
  }

  @SimulatedTest
  void aStopShortensTheBackoff(Simulation sim) {
    sim.allowFailures();
    Keyed<String, Step> keys =
        keys(sim)
            .policy(Policy.oneForOne().withBackoff(ofHours(1), ofHours(1)))
            .build(sim.system());
    keys.ref("a")
        .tell(
            context -> {
              throw new IOException("down");
            });
    keys.ref("a").tell(NOTHING);
    sim.advance(ofMinutes(1));
    assertLedger(sim, 1, 1, 0);
    assertEquals(List.of(ZERO, ofSeconds(61)), starts);
  }

  @SimulatedTest
  void aKeyThatWaitsForRoomIsStartedByTheDrain(Simulation sim) {
    Keyed<String, Step> keys = keys(sim).maxActive(1).build(sim.system());
    AtomicBoolean locked = new AtomicBoolean(true);
    keys.ref("a")
        .tell(
            context -> {
              if (locked.getAndSet(false)) {
                context.stash();
              }
            });
    sim.<Step>spawn(ActorSpec.of(() -> Step::run))
        .tell(context -> keys.ref("b").tell(inB -> keys.ref("a").tell(Context::unstashAll)));
    sim.advance(ofMinutes(1));
    assertEquals(1, starts.size());
    assertLedger(sim, 4, 0, 0);
  }
}
