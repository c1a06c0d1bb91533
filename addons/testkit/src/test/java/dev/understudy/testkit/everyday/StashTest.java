package dev.understudy.testkit.everyday;

import static dev.understudy.testkit.Actors.assertMentions;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Propagator;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.testkit.Actors;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;

class StashTest extends Cast {
  private boolean open;
  private Cancellable timer;

  /** Returns a message that is stashed until the gate opens. */
  private Step gated(Object name) {
    return context -> {
      if (open) {
        note(name);
      } else {
        context.stash();
      }
    };
  }

  private Step unlock() {
    return context -> {
      open = true;
      context.unstashAll();
    };
  }

  @SimulatedTest
  void unstashedMessagesGoBeforeTheMailboxInOrder() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(gated(1));
    actor.tell(gated(2));
    sim.runUntilIdle();
    assertEquals(0, sim.system().totals().handled());
    assertEquals(2, view("actor").stashed());
    actor.tell(unlock());
    actor.tell(gated(3));
    actor.stop();
    assertLedger(4, 0, 0);
    assertEquals(List.of("1@0", "2@0", "3@0"), log);
  }

  @SimulatedTest
  void whatIsStashedAgainDuringAReplayKeepsItsPlace() {
    ActorRef<Step> actor = obedient("actor");
    AtomicInteger looks = new AtomicInteger();
    actor.tell(gated(1));
    actor.tell(context -> (looks.incrementAndGet() == 1 ? gated("no") : unlock()).run(context));
    actor.tell(gated(3));
    actor.tell(Context::unstashAll);
    assertLedger(4, 0, 0);
    assertEquals(List.of("1@0", "3@0"), log);
  }

  @SimulatedTest
  void aReplayOfEveryKindOfItemReachesItsEndUnprompted() {
    ActorRef<Step> actor = obedient("actor");
    ActorRef<Step> other = obedient("other");
    CompletableFuture<String> expiring = actor.ask(reply -> gated("ask"), ofSeconds(1));
    actor.tell(
        context -> {
          timer = context.after(ZERO, gated("cancelled"));
          context.watch(other, exit -> gated("notice"));
        });
    sim.runUntilIdle();
    other.stop();
    sim.runUntilIdle();
    actor.tell(
        context -> context.pipe(CompletableFuture.completedFuture(0), (v, e) -> gated("piped")));
    sim.runUntilIdle();
    actor.tell(gated("plain"));
    sim.advance(ofSeconds(2));
    assertTrue(timer.cancel());
    actor.tell(unlock());
    sim.runUntilIdle();
    assertEquals(List.of("notice@2000", "piped@2000", "plain@2000"), log);
    failureOf(TimeoutException.class, expiring);
    assertEquals(List.of(DeadLetter.Reason.EXPIRED), reasons());
    assertLedger(5, 0, 1);
  }

  @SimulatedTest
  void aPeriodicTimerHasOneTickInTheStash() {
    ActorRef<Step> actor = app.start(Actors.obedient("actor").withCapacity(2));
    actor.tell(context -> context.every(ofMillis(10), gated("tick")));
    sim.advance(ofMillis(105));
    actor.tell(unlock());
    assertLedger(2, 0, 0);
    assertEquals(List.of("tick@105"), log);
  }

  @SimulatedTest
  void aRestartPutsTheStashBackWithItsAsksAndOneShots() {
    ActorRef<Step> actor = obedient("actor");
    CompletableFuture<String> answer =
        ask(
            actor,
            reply -> context -> (open ? (Step) c -> reply.complete("yes") : gated(0)).run(context));
    actor.tell(context -> context.after(ZERO, gated("once")));
    actor.tell(context -> context.every(ofMillis(4), gated("periodic")));
    sim.advance(ofMillis(5));
    open = true;
    actor.tell(CRASH);
    actor.tell(gated("later"));
    assertLedger(4, 1, 0);
    assertEquals("yes", answer.join());
    assertEquals(List.of("once@5", "later@5"), log);
  }

  @SimulatedTest
  void atTheEndItIsDeadLettered() {
    ActorRef<Step> actor = obedient("actor");
    Step plain = gated(1);
    Step tick = gated(2);
    actor.tell(plain);
    actor.tell(context -> context.after(ZERO, tick));
    sim.runUntilIdle();
    CompletableFuture<String> answer = ask(actor, reply -> gated(3));
    assertLedger(1, 0, 3);
    failureOf(AskException.class, answer);
    assertEquals(
        List.of(plain, tick), deadLetters.stream().map(DeadLetter::message).limit(2).toList());
  }

  @SimulatedTest
  void itsBoundIsItsOwnSoTheMessageThatUnlocksItGetsIn() {
    ActorRef<Step> actor = app.start(Actors.obedient("actor").withCapacity(2));
    actor.tell(gated(1));
    actor.tell(gated(2));
    actor.tell(
        context ->
            assertMentions(
                assertThrows(IllegalStateException.class, context::stash), "/app/actor", "of 2"));
    sim.runUntilIdle();
    assertEquals(SendResult.ACCEPTED, actor.offer(unlock()));
    assertLedger(4, 0, 0);
    assertEquals(List.of("1@0", "2@0"), log);
  }

  @SimulatedTest
  void aMessageWhoseHandlerThrowsAfterStashingHasFailedAndIsNotKept() {
    obedient("actor")
        .tell(
            context -> {
              note("call");
              context.stash();
              throw new IOException();
            });
    assertLedger(0, 1, 0);
    assertEquals(List.of("call@0"), log);
  }

  @SimulatedTest
  void stashingBetweenAttemptsDoesNotGiveNewOnes() {
    ActorRef<Step> actor = app.start(Actors.obedient("actor").withAttempts(3));
    AtomicInteger calls = new AtomicInteger();
    actor.tell(
        context -> {
          if (calls.incrementAndGet() % 2 == 1) {
            throw new IOException();
          }
          context.stash();
          context.unstashAll();
        });
    assertLedger(0, 1, 0);
    assertEquals(5, calls.get());
  }

  @SimulatedTest(seeds = 1)
  void theSendersContextComesBackWithTheMessageAndReachesEachStep() {
    ThreadLocal<String> user = new ThreadLocal<>();
    Propagator<String> propagator =
        new Propagator<>() {
          @Override
          public String capture() {
            return user.get();
          }

          @Override
          public AutoCloseable install(String context) {
            user.set(context);
            return user::remove;
          }
        };
    try (Simulation traced = Simulation.create(0, builder -> builder.propagate(propagator))) {
      ActorRef<Step> actor = traced.spawn(Actors.obedient("actor"));
      user.set("first");
      actor.tell(
          context -> {
            if (open) {
              log.add(user.get());
              context.await(CompletableFuture.completedFuture(0), zero -> log.add(user.get()));
            } else {
              context.stash();
            }
          });
      user.set("second");
      actor.tell(unlock());
    }
    assertEquals(List.of("first", "first"), log);
  }
}
