package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.runtime.scheduling.Spinner;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MessagingTest {
  @RegisterExtension final Stage stage = new Stage();

  private static final class Note {
    int sender;
    int number;
  }

  @Test
  void eachSendersMessagesArriveInOrderThroughAnyMixOfSends() throws Exception {
    int[] last = new int[4];
    int[] inside = new int[1];
    AtomicInteger faults = new AtomicInteger();
    Actor<Note> checker =
        (note, context) -> {
          if (++inside[0] != 1 || note.number != ++last[note.sender]) {
            faults.incrementAndGet();
          }
          inside[0]--;
        };
    ActorRef<Note> ref = stage.system().spawn(ActorSpec.of(() -> checker).withCapacity(8));
    List<Errand<Boolean>> senders =
        IntStream.range(0, 4).mapToObj(id -> Errand.start(() -> sendMixed(ref, id))).toList();
    for (Errand<Boolean> sender : senders) {
      assertTrue(resultOf(sender));
    }
    stage.countSent(12_000);
    stage.system().close();
    assertEquals(0, faults.get());
    assertEquals("[3000, 3000, 3000, 3000]", Arrays.toString(last));
  }

  private static boolean sendMixed(ActorRef<Note> ref, int sender) throws InterruptedException {
    boolean accepted = true;
    for (int number = 1; number <= 3_000; number++) {
      Note note = new Note();
      note.sender = sender;
      note.number = number;
      accepted &=
          switch (number % 3) {
            case 0 -> ref.tell(note);
            case 1 -> ref.offer(note, HOUR) == SendResult.ACCEPTED;
            default -> !ref.ask(reply -> note, HOUR).isDone();
          };
    }
    return accepted;
  }

  @Test
  void stopRacingWithSendersHandlesExactlyWhatWasAccepted() throws Exception {
    ExecutorService senders = Executors.newFixedThreadPool(4);
    try {
      for (int round = 0; round < 1_000; round++) {
        Puppet actor = stage.spawn("actor", 2);
        CountDownLatch sending = new CountDownLatch(1 + round % 8);
        Callable<Integer> send =
            () -> {
              int accepted = 0;
              for (; actor.tell(accepted); accepted++) {
                sending.countDown();
              }
              return accepted;
            };
        List<Future<Integer>> counts =
            Stream.generate(() -> senders.submit(send)).limit(4).toList();
        sending.await();
        actor.stop();
        int accepted = 0;
        for (Future<Integer> count : counts) {
          accepted += resultOf(count);
        }
        assertEquals(accepted, actor.seen().size());
      }
    } finally {
      senders.shutdown();
    }
    assertEquals(Collections.nCopies(4_000, Reason.CLOSED), stage.deadLetterReasons());
  }

  @Test
  void oneMessageIsEnoughToWakeAnActor() throws Exception {
    Semaphore effects = new Semaphore(0);
    ActorRef<Integer> ref =
        stage.system().spawn(ActorSpec.<Integer>of(() -> (round, context) -> effects.release()));
    for (int round = 0; round < 100_000; round++) {
      ref.tell(round);
      // Spinning first makes the next send meet the actor just as it goes idle.
      assertTrue(
          Spinner.spin(effects::tryAcquire, 20_000) || effects.tryAcquire(30, TimeUnit.SECONDS));
    }
    stage.countSent(100_000);
  }

  @Test
  void closedMailboxRefusesAndOnlyATellIsADeadLetter() throws Exception {
    Puppet actor = stage.spawn("actor");
    actor.stop();
    assertFalse(actor.tell("told"));
    assertEquals(SendResult.CLOSED, actor.offer("offered"));
    assertEquals(SendResult.CLOSED, actor.offer("offered", HOUR));
    assertEquals(List.of("told"), stage.deadLetterMessages());
    assertEquals("/actor", stage.events.deadLetters().get(0).path());
  }

  @Test
  void defaultCapacityDoesNotCountTheMessageBeingHandled() {
    Puppet actor = stage.spawn("actor");
    actor.hold();
    for (int i = 0; i < 1_024; i++) {
      assertEquals(SendResult.ACCEPTED, actor.offer(i));
    }
    assertEquals(SendResult.FULL, actor.offer("one too many"));
    assertEquals(List.of(), stage.events.deadLetters());
  }

  @Test
  void rejectRefusesTheNewMessageFromThreadsAndHandlersAlike() throws Exception {
    Puppet actor = stage.spawn("actor", spec -> spec.withCapacity(2).withOverflow(Overflow.REJECT));
    Hold hold = actor.holdFull();
    assertFalse(actor.tell("outside"));
    assertEquals(false, stage.spawn("sender").call(context -> actor.tell("inside")));
    assertMentions(failureOf(AskException.class, actor.ask()), "/actor", "full");
    assertEquals(SendResult.FULL, actor.offer("kept by the caller"));
    hold.release();
    actor.stop();
    assertEquals(upTo(2), actor.seen());
    assertEquals(Collections.nCopies(3, Reason.FULL), stage.deadLetterReasons());
  }

  private Puppet dropping(int capacity) {
    return stage.spawn(
        "actor", spec -> spec.withCapacity(capacity).withOverflow(Overflow.DROP_OLDEST));
  }

  @Test
  void dropOldestKeepsTheNewestAndFailsADroppedAsk() throws Exception {
    Puppet actor = dropping(2);
    Hold hold = actor.hold();
    CompletableFuture<Object> dropped = actor.ask();
    actor.tellAll(upTo(3));
    assertEquals(SendResult.ACCEPTED, actor.offer(4));
    assertMentions(failureOf(AskException.class, dropped), "dropped");
    hold.release();
    actor.stop();
    assertEquals(List.of(3, 4), actor.seen());
    assertEquals(upTo(2), stage.deadLetterMessages().subList(1, 3));
    assertEquals(Collections.nCopies(3, Reason.DROPPED), stage.deadLetterReasons());
  }

  @Test
  void dropOldestNeverDropsANotice() throws Exception {
    Puppet watched = stage.spawn("watched");
    watched.stop();
    Puppet actor = dropping(1);
    Hold hold = stage.newHold();
    actor.run(
        context -> {
          context.watch(watched.ref, exit -> "notice");
          hold.politely();
        });
    hold.awaitEntered();
    actor.tellAll(upTo(5));
    hold.release();
    actor.stop();
    assertEquals(List.of("notice", 5), actor.seen());
  }

  @Test
  void dropOldestUnderContentionGivesEachMessageOneEnd() throws Exception {
    Puppet actor = dropping(2);
    AtomicInteger numbers = new AtomicInteger();
    Callable<Boolean> send =
        () -> IntStream.range(0, 10_000).allMatch(i -> actor.tell(numbers.incrementAndGet()));
    for (Errand<Boolean> sender : Stream.generate(() -> Errand.start(send)).limit(3).toList()) {
      assertTrue(resultOf(sender));
    }
    actor.stop();
    Set<Object> ends = new HashSet<>(actor.seen());
    ends.addAll(stage.deadLetterMessages());
    assertEquals(new HashSet<>(upTo(30_000)), ends);
  }
}
