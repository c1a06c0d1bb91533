package dev.understudy.testkit.toolkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.RateLimit;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import dev.understudy.topic.Topic;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Topics, adapters and the wait for idleness in a simulation. */
class WiringTest {
  @SimulatedTest
  void aPublisherWaitsInVirtualTimeForASlowSubscriber(Simulation sim, Probe<String> out) {
    Topic<Integer> topic = Topic.create(sim.system(), "prices");
    List<Integer> slowlySeen = new ArrayList<>();
    topic.subscribe(
        sim.spawn(
            ActorSpec.handling("slow", (Integer price) -> slowlySeen.add(price))
                .withCapacity(1)
                .withRateLimit(RateLimit.of(1, ofSeconds(1)))));
    topic.subscribe(out.ref().adapt((Integer price) -> "$" + price));
    IntStream.range(0, 5).forEach(topic::publish);
    assertEquals(List.of("$0", "$1", "$2", "$3", "$4"), out.drain());
    assertEquals(ofSeconds(3), sim.elapsed());
    assertLedger(sim, 10, 0, 0);
    assertEquals(List.of(0, 1, 2, 3, 4), slowlySeen);
  }

  @SimulatedTest
  void aKeyStaysSubscribedThroughPassivation(Simulation sim, Probe<String> out) {
    Topic<String> topic = Topic.create(sim.system(), "news");
    Keyed<String, String> readers =
        Keyed.fromSpecs("readers", (String key) -> relay("reader", out.ref()))
            .idleTimeout(ofMinutes(1))
            .build(sim.system());
    topic.subscribe(readers.ref("a"));
    for (String story : List.of("first", "second")) {
      topic.publish(story);
      out.expect(story);
      out.expectNoMessage(ofHours(1));
      assertEquals(0, readers.active());
    }
  }

  @SimulatedTest
  void anAdaptedReferenceCanBeCrashed(Simulation sim, Probe<String> out) {
    ActorRef<Integer> adapted = sim.spawn(relay("relay", out.ref())).adapt(String::valueOf);
    sim.crash(adapted, new IOException());
    assertEquals(Exit.Reason.FAILED, out.expectTermination(adapted).reason());
  }

  @SimulatedTest
  void awaitIdleRunsUntilTheLastDelayIsOverAndNoFurther(Simulation sim) throws Exception {
    BatchActor<String> writer = (batch, context) -> {};
    ActorRef<String> batches = sim.spawn(ActorSpec.batching("w", 10, ofSeconds(5), () -> writer));
    ActorRef<String> limited =
        sim.spawn(relay("limited", batches).withRateLimit(RateLimit.of(1, ofMinutes(1))));
    sim.spawn(obedient("ticker")).tell(context -> context.every(ofSeconds(7), tick -> {}));
    List.of("a", "b", "c").forEach(limited::tell);

    assertFalse(sim.system().awaitIdle(ofMinutes(1)));
    assertEquals(ofMinutes(1), sim.elapsed());
    assertTrue(sim.system().awaitIdle(ofHours(1)));
    assertEquals(ofSeconds(125), sim.elapsed());
  }

  @SimulatedTest
  void aStashAnAwaitAPipeAndABackoffAreNotIdle(Simulation sim) throws Exception {
    Policy policy = Policy.oneForOne().withBackoff(ofMinutes(10), ofMinutes(10));
    ActorRef<Step> actor = Supervisor.create(sim.system(), "app", policy).start(obedient("actor"));
    CompletableFuture<String> awaited = new CompletableFuture<>();
    CompletableFuture<String> piped = new CompletableFuture<>();
    AtomicInteger seen = new AtomicInteger();

    actor.tell(context -> context.await(awaited, value -> {}));
    assertIdleOnlyAfter(sim, () -> awaited.complete("now"));
    actor.tell(context -> context.pipe(piped, (value, failure) -> later -> {}));
    assertIdleOnlyAfter(sim, () -> piped.complete("now"));
    actor.tell(
        context -> {
          if (seen.incrementAndGet() == 1) {
            context.stash();
          }
        });
    assertIdleOnlyAfter(sim, () -> actor.tell(Context::unstashAll));
    sim.crash(actor, new IOException());
    assertIdleOnlyAfter(sim, () -> sim.advance(ofMinutes(20)));
  }

  private static void assertIdleOnlyAfter(Simulation sim, Runnable release) throws Exception {
    assertFalse(sim.system().awaitIdle(ofMinutes(1)));
    release.run();
    Duration before = sim.elapsed();
    assertTrue(sim.system().awaitIdle(ofMinutes(1)));
    assertEquals(before, sim.elapsed());
  }

  @SimulatedTest
  void aRestartOnRequestCanBeWaitedFor(Simulation sim, Probe<String> out) {
    Supervisor app = Supervisor.create(sim.system(), "app", Policy.oneForOne());
    ActorRef<String> relay = app.start(relay("relay", out.ref()));
    relay.tell("kept");
    app.restart(relay).join();
    out.expect("kept");
    sim.system().close();
    assertTrue(sim.system().termination().join().isClean());
  }
}
