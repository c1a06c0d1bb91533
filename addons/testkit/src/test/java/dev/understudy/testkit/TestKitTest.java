package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds alike in a simulation and on real threads. */
@ParameterizedClass(name = "simulated: {0}")
@ValueSource(booleans = {true, false})
class TestKitTest {
  private final boolean simulated;

  TestKitTest(boolean simulated) {
    this.simulated = simulated;
  }

  private TestKit open() {
    TestKit kit = simulated ? Simulation.create(1) : TestKit.threaded();
    kit.setTimeout(Rig.PATIENCE);
    return kit;
  }

  private static void assertFails(Executable code, String... parts) {
    assertMentions(assertThrows(AssertionError.class, code), parts);
  }

  private static void assertTimesOut(TestKit kit, Executable code, String... parts) {
    kit.setTimeout(ofMillis(5));
    assertFails(code, parts);
    kit.setTimeout(Rig.PATIENCE);
  }

  @Test
  void aProbeGivesUpItsMessagesInOrder() {
    try (TestKit kit = open()) {
      Probe<Object> probe = kit.probe();
      List.of("a", new int[] {1}, 3, "d").forEach(probe.ref()::tell);
      probe.expect("a", new int[] {1});
      assertEquals(3, probe.next(Integer.class));
      assertEquals("d", probe.next());
      probe.expectNoMessage(ofMillis(5));
    }
  }

  @Test
  void anUnmetExpectationShowsWhatDidArrive() {
    try (TestKit kit = open()) {
      Probe<Object> probe = kit.probe();
      List.of("earlier", 1L, "later").forEach(probe.ref()::tell);
      probe.ref().stop();
      probe.expectTermination(probe.ref());
      probe.expect("earlier");
      assertFails(
          () -> probe.expect(1),
          "expected <1> (java.lang.Integer), but got <1> (java.lang.Long)",
          "<earlier>",
          "<later>");
      assertFails(() -> probe.next(String.class), "a java.lang.String, but got <1>");
      assertFails(() -> probe.expectNoMessage(ofHours(1)), "no message for 3600 s, but got <1>");
      assertEquals(List.of(1L, "later"), probe.drain());
      assertFails(() -> probe.next(ofMillis(5)), "within 5 ms, but nothing arrived", "<later>");
    }
  }

  @Test
  void aMissingMessageIsExplainedByTheFailureBeforeIt() {
    try (TestKit kit = open()) {
      Probe<String> probe = kit.probe();
      ActorRef<String> relay = kit.spawn(relay("relay", probe.ref()));
      assertTimesOut(kit, () -> probe.expectTermination(relay), "/relay to end within 5 ms");
      relay.tell("crash");
      assertEquals(Exit.Reason.FAILED, probe.expectTermination(relay).reason());
      relay.tell("late");
      assertTimesOut(
          kit, () -> probe.expect("late"), "/relay failed on <crash>", "<late> for /relay: CLOSED");
      assertTimesOut(kit, () -> kit.expectFailure(Error.class), "java.lang.Error", "told to crash");
      assertTimesOut(kit, () -> kit.expectDeadLetter(DeadLetter.Reason.FULL), "FULL", "CLOSED");
      assertEquals("/relay", kit.expectFailure(IOException.class).path());
      assertEquals("late", kit.expectDeadLetter(DeadLetter.Reason.CLOSED).message());
    }
  }

  @Test
  void anInjectedCrashRestartsTheActorAndCostsNoMessage() {
    TestKit kit = open();
    Probe<String> probe = kit.probe();
    ActorRef<String> relay =
        Supervisor.create(kit.system(), "app", Policy.oneForOne())
            .start(relay("relay", probe.ref()));
    kit.crash(relay, new StackOverflowError());
    relay.tell("after");
    probe.expect("after");
    assertEquals(1, kit.system().totals().restarts());
    assertLedger(kit, 2, 0, 0);
  }

  @Test
  void probesOutliveTheActorsThatWereThereBeforeThem() {
    TestKit kit = open();
    Supervisor app = Supervisor.create(kit.system(), "app", Policy.oneForOne());
    Probe<String> probe = kit.probe();
    app.spawn(
        ActorSpec.of(
            () ->
                new Actor<String>() {
                  @Override
                  public void receive(String message, Context<String> context) {}

                  @Override
                  public void onStop(Context<String> context, Exit exit) {
                    probe.ref().tell("last words");
                  }
                }));
    kit.close();
    probe.expect("last words");
  }

  @Test
  void closingFailsForWhatWasNotExpectedOnce() {
    TestKit kit = open();
    causeTrouble(kit);
    AssertionError error = assertThrows(AssertionError.class, kit::close);
    assertMentions(error, "/relay failed on <crash>", "<late> for /relay");
    assertInstanceOf(IOException.class, error.getCause());
    kit.close();
  }

  @Test
  void allowingOneKindOfTroubleDoesNotAllowTheOther() {
    TestKit first = open();
    causeTrouble(first);
    first.allowFailures();
    assertFalse(assertThrows(AssertionError.class, first::close).getMessage().contains("<crash>"));
    TestKit second = open();
    causeTrouble(second);
    second.allowDeadLetters();
    assertFalse(assertThrows(AssertionError.class, second::close).getMessage().contains("<late>"));
  }

  private static void causeTrouble(TestKit kit) {
    ActorRef<String> relay = kit.spawn(relay("relay", kit.<String>probe().ref()));
    relay.tell("crash");
    relay.tell("late");
  }

  @Test
  void aThreadThatAnActorLeavesBehindIsALeakAndNoOtherIs() {
    CompletableFuture<Boolean> end = new CompletableFuture<>();
    try {
      TestKit kit = open();
      kit.allowThreads("shared-");
      new Thread(end::join, "bystander").start();
      ActorRef<Actors.Step> actor = kit.spawn(obedient("careless"));
      actor.tell(context -> new Thread(end::join, "forgotten").start());
      actor.tell(context -> new Thread(end::join, "shared-1").start());
      actor.stop();
      kit.probe().expectTermination(actor);
      kit.setTimeout(ofMillis(20));
      AssertionError error = assertThrows(AssertionError.class, kit::close);
      assertMentions(error, "Leaked threads", "\"forgotten\"");
      assertFalse(error.getMessage().matches("(?s).*(bystander|shared-1).*"), error::getMessage);
    } finally {
      end.complete(true);
    }
  }
}
