package dev.understudy.durable.addons;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableRef;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Durable actors on the store in memory, under the test kit's virtual time. */
class SimulatedDurableTest {
  private static final Kind<String, Integer> TRIAL = Kind.of("trial", String.class, Integer.class);

  /** Counts its messages, and has a trial that ends thirty days after its latest start. */
  private static Durable open(Simulation sim, Store store, Probe<String> out) {
    Durable durable = Durable.open(sim.system(), store);
    durable.host(
        DurableSpec.of(
                TRIAL,
                key -> 0,
                (seen, message, context) -> {
                  switch (message) {
                    case "start" -> context.after("end", ofDays(30), "ended");
                    case "cancel" -> context.cancel("end");
                    case "in 2030" ->
                        context.at("end", Instant.parse("2030-01-01T00:00:00Z"), "ended");
                    case "count" -> context.reply(seen);
                    case "flaky" -> {
                      out.ref().tell("attempt at " + sim.elapsed().toMinutes());
                      if (context.attempt() < 3) {
                        throw new IOException();
                      }
                    }
                    default -> out.ref().tell(context.key() + " " + message);
                  }
                  return seen + 1;
                })
            .withRetryBackoff(ofMinutes(10), ofMinutes(10)));
    return durable;
  }

  @SimulatedTest(seeds = 3)
  void aTimerFiresOnceAtItsVirtualTime(Simulation sim, Probe<String> out) {
    Durable durable = open(sim, Store.inMemory(), out);
    DurableRef<String, Integer> alice = durable.ref(TRIAL, "alice");
    alice.tell("start");
    out.expectNoMessage(ofDays(29));
    assertEquals("alice ended", out.next(ofDays(2)));
    assertEquals(ofDays(30).toSeconds(), sim.elapsed().toSeconds());
    out.expectNoMessage(ofDays(60));
    assertEquals(2, alice.ask("count", Integer.class, ofSeconds(1)).join());
  }

  @SimulatedTest(seeds = 3)
  void aTimerCanBeReplacedOrCancelled(Simulation sim, Probe<String> out) {
    Durable durable = open(sim, Store.inMemory(), out);
    durable.tellAll(TRIAL, Map.of("alice", "start"));
    durable.ref(TRIAL, "bob").tell("start");
    sim.advance(ofDays(10));
    durable.ref(TRIAL, "alice").tell("start");
    durable.ref(TRIAL, "bob").tell("cancel");
    assertEquals("alice ended", out.next(ofDays(100)));
    assertEquals(40, sim.elapsed().toDays());
    out.expectNoMessage(ofDays(100));
  }

  @SimulatedTest(seeds = 3)
  void stateAndTimersOutlastARestartAndAnOverdueTimerFires(Simulation sim, Probe<String> out) {
    Store store = Store.inMemory();
    try (Durable first = open(sim, store, out)) {
      first.ref(TRIAL, "alice").tell("start");
      sim.advance(ofDays(1));
    }
    out.expectNoMessage(ofDays(40));
    Durable second = open(sim, store, out);
    out.expect("alice ended");
    sim.runUntilIdle();
    assertEquals(Optional.of(2), second.ref(TRIAL, "alice").state());
  }

  @SimulatedTest(seeds = 3)
  void aTimerForAnInstantFollowsTheClockWhenItIsSet(Simulation sim, Probe<String> out) {
    open(sim, Store.inMemory(), out).ref(TRIAL, "alice").tell("in 2030");
    sim.runUntilIdle();
    sim.setClock(Instant.parse("2029-12-31T23:00:00Z"));
    out.expectNoMessage(ofMinutes(59));
    assertEquals("alice ended", out.next(ofMinutes(2)));
  }

  @SimulatedTest(seeds = 3)
  void retriesWaitInVirtualTimeAndKeepTheOrder(Simulation sim, Probe<String> out) {
    DurableRef<String, Integer> alice = open(sim, Store.inMemory(), out).ref(TRIAL, "alice");
    alice.tell("flaky");
    alice.tell("next");
    sim.advance(ofHours(1));
    assertEquals(
        List.of("attempt at 0", "attempt at 10", "attempt at 20", "alice next"), out.drain());
    sim.expectFailure(IOException.class);
    sim.expectFailure(IOException.class);
  }

  @SimulatedTest(seeds = 12)
  void aCloseInMidFlightLeavesWhatIsNotHandledInTheStore(Simulation sim, Probe<String> out) {
    Store store = Store.inMemory();
    try (Durable first = open(sim, store, out)) {
      IntStream.range(0, 10).forEach(i -> first.ref(TRIAL, "key-" + i % 2).tell("note"));
    }
    Durable second = open(sim, store, out);
    sim.advance(ofSeconds(1));
    assertEquals(Optional.of(5), second.ref(TRIAL, "key-0").state());
    assertEquals(Optional.of(5), second.ref(TRIAL, "key-1").state());
    second.ref(TRIAL, "key-0").tell("under way as the kit closes");
  }
}
