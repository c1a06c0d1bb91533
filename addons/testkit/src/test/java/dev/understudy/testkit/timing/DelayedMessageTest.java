package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;

/** A one-shot timer's message is delivered, cancelled or reported. */
class DelayedMessageTest {
  private Simulation sim;
  private Cancellable timer;
  private int tries;

  private final Step order =
      context -> {
        if (++tries < 3) {
          throw new IOException();
        }
      };

  @BeforeEach
  void keep(Simulation sim) {
    this.sim = sim;
  }

  private ActorRef<Step> supervised(Policy policy) {
    return Supervisor.create(sim.system(), "app", policy).start(obedient("actor").withAttempts(3));
  }

  private void expectLostOrder(Reason reason) {
    DeadLetter letter = sim.expectDeadLetter(reason);
    assertSame(order, letter.message());
    assertTrue(letter.wasPending());
  }

  @SimulatedTest
  void stopDoesNotWaitForItAndReportsIt() {
    sim.spawn(obedient("actor")).tell(context -> timer = context.after(ofHours(1), order));
    assertFalse(sim.system().shutdown(ofSeconds(1)).isClean());
    assertEquals(Duration.ZERO, sim.elapsed());
    expectLostOrder(Reason.ENDED);
    assertFalse(timer.cancel());
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void oneThatFallsDueAtAClosedMailboxIsReported() {
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(context -> context.after(ofMillis(1), order));
    actor.tell(context -> sim.spend(ofMillis(2)));
    actor.tell(context -> {});
    actor.stop();
    expectLostOrder(Reason.ENDED);
    assertLedger(sim, 3, 0, 1);
  }

  @SimulatedTest
  void restartReportsIt() {
    ActorRef<Step> actor = supervised(Policy.oneForOne());
    actor.tell(context -> context.after(ofHours(1), order));
    sim.runUntilIdle();
    sim.crash(actor, new IOException());
    expectLostOrder(Reason.RESTARTED);
    sim.advance(ofHours(2));
    assertEquals(0, tries);
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void failureForGoodReportsIt() {
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(context -> context.after(ofHours(1), order));
    sim.runUntilIdle();
    sim.crash(actor, new IOException());
    expectLostOrder(Reason.ENDED);
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void isRetriedAcrossRestartsAndStaysOutOfTheTotals() {
    sim.allowFailures();
    supervised(Policy.oneForOne()).tell(context -> context.after(ofMillis(1), order));
    sim.advance(ofSeconds(1));
    assertEquals(3, tries);
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void retryThatADeadlineOvertakesIsReported() {
    ActorRef<Step> actor = supervised(Policy.oneForOne().withBackoff(ofHours(1), ofHours(1)));
    actor.tell(context -> context.after(ofMillis(1), order));
    sim.advance(ofSeconds(1));
    assertTrue(sim.expectFailure(IOException.class).willRetry());
    actor.stop(ofMillis(1));
    expectLostOrder(Reason.DEADLINE);
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void periodicTickIsPromisedNoRetryAcrossARestartAndIsNoLoss() {
    supervised(Policy.oneForOne()).tell(context -> context.every(ofMillis(1), order));
    sim.advance(ofSeconds(1));
    assertFalse(sim.expectFailure(IOException.class).willRetry());
    assertEquals(1, tries);
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void pollerThatCancelsInOnStopClosesAtOnceAndLosesNothing() {
    sim.spawn(ActorSpec.of(Poller::new));
    sim.advance(ofSeconds(1));
    assertTrue(sim.system().shutdown(ofSeconds(1)).isClean());
    assertEquals(ofSeconds(1), sim.elapsed());
    assertLedger(sim, 0, 0, 0);
  }

  private final class Poller implements Actor<String> {
    @Override
    public void onStart(Context<String> context) {
      receive("poll", context);
    }

    @Override
    public void receive(String poll, Context<String> context) {
      timer = context.after(ofMillis(100), poll);
    }

    @Override
    public void onStop(Context<String> context, Exit exit) {
      assertTrue(timer.cancel());
    }
  }
}
