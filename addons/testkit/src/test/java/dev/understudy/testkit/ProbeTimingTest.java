package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a probe says depends on when a message was sent, and never on when the probe had a turn. */
class ProbeTimingTest {
  @Test
  void aMessageHasArrivedThoughItsSenderHoldsTheOnlyThread() {
    CountDownLatch done = new CountDownLatch(1);
    try (TestKit kit = TestKit.threaded(builder -> builder.threads(1).stallDetection(false))) {
      Probe<String> alarms = kit.probe();
      kit.spawn(obedient("noisy"))
          .ask(
              (Reply<String> reply) ->
                  context -> {
                    alarms.ref().tell("false alarm");
                    reply.complete("sent");
                    done.await();
                  },
              Rig.PATIENCE)
          .join();
      try {
        assertMentions(
            assertThrows(AssertionError.class, () -> alarms.expectNoMessage(ZERO)), "false alarm");
      } finally {
        done.countDown();
      }
    }
  }

  @Test
  void noCheckOnRealThreadsOverlooksASendThatHasReturned() {
    TestKit kit = TestKit.threaded();
    Probe<Integer> probe = kit.probe();
    for (int round = 0; round < 50; round++) {
      probe.ref().tell(round);
      assertThrows(AssertionError.class, () -> probe.expectNoMessage(ZERO));
      assertEquals(round, probe.next(ZERO));
      probe.ref().tell(round);
      assertEquals(round, probe.next(ZERO));
      List<Integer> burst = IntStream.range(0, 100).boxed().toList();
      burst.forEach(probe.ref()::tell);
      assertEquals(burst, probe.drain());
    }
    assertLedger(kit, 50 * 102, 0, 0);
  }

  @SimulatedTest
  void drainTakesWhatWasSentAndRunsNoOtherActor(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("other")).tell(context -> out.ref().tell("later"));
    out.ref().tell("now");
    assertEquals(List.of("now"), out.drain());
    out.expect("later");
  }

  @SimulatedTest(seeds = 30)
  void whatWasSentBeforeAReplyIsThereWithTheReply(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("noisy"))
        .ask(
            (Reply<String> reply) ->
                context -> {
                  out.ref().tell("first");
                  reply.complete("second");
                },
            ofSeconds(1))
        .join();
    assertEquals(List.of("first"), out.drain());
  }

  @SimulatedTest
  void aMessageSentBeforeLongWorkIsInTime(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("slow"))
        .tell(
            context -> {
              out.ref().tell("early");
              sim.spend(ofSeconds(5));
            });
    assertThrows(AssertionError.class, () -> out.expectNoMessage(ofSeconds(1)));
  }

  @SimulatedTest
  void aMessageSentAfterLongWorkIsLate(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("slow"))
        .tell(
            context -> {
              sim.spend(ofSeconds(5));
              out.ref().tell("late");
            });
    assertThrows(AssertionError.class, () -> out.next(ofSeconds(1)));
    assertEquals(List.of("late"), out.drain());
  }
}
