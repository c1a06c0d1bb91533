package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

class AskTimeoutTest {
  private static Throwable failureOf(CompletableFuture<?> future) {
    assertTrue(future.isDone(), "the ask is still open");
    return assertThrows(CompletionException.class, future::join).getCause();
  }

  /** Returns an actor that is in a backoff of one second, with room for this many messages. */
  private static ActorRef<String> held(Simulation sim, Worker worker, int capacity) {
    Policy policy = Policy.oneForOne().withBackoff(ofSeconds(1), ofSeconds(1));
    ActorRef<String> ref =
        Supervisor.create(sim.system(), "app", policy).start(worker.spec().withCapacity(capacity));
    sim.crash(ref, new IOException());
    sim.runUntilIdle();
    return ref;
  }

  @SimulatedTest
  void anAskExpiresAtItsTimeoutAndNotBefore(Simulation sim, Probe<Reply<String>> silent) {
    CompletableFuture<String> answer = silent.ref().ask(reply -> reply, ofHours(1));
    sim.advance(ofHours(1).minusNanos(1));
    assertFalse(answer.isDone());
    sim.advance(ofNanos(1));
    assertInstanceOf(TimeoutException.class, failureOf(answer));
    assertFalse(silent.next().complete("too late"));
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void asksThatExpireInTheMailboxAreCountedAndNotRun(Simulation sim) {
    Worker worker = new Worker(sim);
    ActorRef<String> ref = held(sim, worker, 101);
    List<CompletableFuture<Object>> answers =
        Stream.generate(() -> ref.ask(reply -> "expired", ofMillis(999))).limit(100).toList();
    ref.tell("plain");
    sim.advance(ofSeconds(1));
    assertEquals(List.of("plain"), worker.handled);
    for (CompletableFuture<Object> answer : answers) {
      assertInstanceOf(TimeoutException.class, failureOf(answer));
      sim.expectDeadLetter(DeadLetter.Reason.EXPIRED);
    }
    assertLedger(sim, 1, 0, 100);
  }

  @SimulatedTest
  void theWaitForRoomCountsTowardsTheTimeout(Simulation sim) throws Exception {
    ActorRef<String> ref = held(sim, new Worker(sim), 1);
    ref.tell("fills it");
    assertEquals(SendResult.FULL, ref.offer("offered", ofMillis(100)));
    assertInstanceOf(TimeoutException.class, failureOf(ref.ask(reply -> "no room", ofMillis(300))));
    assertEquals(ofMillis(400), sim.elapsed());
    sim.expectDeadLetter(DeadLetter.Reason.EXPIRED);

    CompletableFuture<Object> admitted = ref.ask(reply -> "unanswered", ofSeconds(1));
    assertEquals(ofSeconds(1), sim.elapsed());
    assertThrows(CompletionException.class, admitted::join);
    assertEquals(ofMillis(1_400), sim.elapsed());
    assertLedger(sim, 2, 0, 1);
  }

  @SimulatedTest
  void theLongestTimeoutLastsUntilTheSystemEnds(Simulation sim, Probe<Reply<String>> silent) {
    sim.advance(ofSeconds(1));
    CompletableFuture<String> answer =
        silent.ref().ask(reply -> reply, ChronoUnit.FOREVER.getDuration());
    sim.advance(ofDays(365 * 200));
    assertFalse(answer.isDone());
    assertLedger(sim, 1, 0, 0);
    assertInstanceOf(AskException.class, failureOf(answer));
  }
}
