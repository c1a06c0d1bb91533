package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Question;
import dev.understudy.actor.Puppet.Step;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.waiting.Participant;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AskTest {
  @RegisterExtension final Stage stage = new Stage();
  private final IOException cause = new IOException("disk");

  @Test
  void handlerThatThrowsFailsItsAskAndThoseBehindItWithTheCause() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    CompletableFuture<Object> thrown =
        actor.askTo(
            reply ->
                context -> {
                  throw cause;
                });
    CompletableFuture<Object> queued = actor.ask();
    hold.release();
    assertSame(cause, failureOf(AskException.class, thrown).getCause());
    assertMentions(failureOf(AskException.class, thrown), "/actor", "threw");
    assertSame(cause, failureOf(AskException.class, queued).getCause());
    actor.exit();
    assertSame(cause, failureOf(AskException.class, actor.ask()).getCause());
  }

  @Test
  void askToAFailedActorThatIsStillInOnStopGetsTheCause() {
    Puppet actor = stage.spawn("actor");
    Hold stopping = stage.newHold();
    actor.onStop(context -> stopping.politely());
    actor.crash(cause);
    stopping.awaitEntered();
    assertSame(cause, failureOf(AskException.class, actor.ask()).getCause());
  }

  @Test
  void askThatIsQueuedAtADeadlineOrSentAfterAStopSaysWhich() throws Exception {
    Puppet actor = stage.spawn("actor");
    actor.hold();
    CompletableFuture<Object> queued = actor.ask();
    actor.ref.stop(Duration.ZERO);
    assertMentions(failureOf(AskException.class, queued), "deadline");
    CompletableFuture<Object> late = actor.ask();
    assertTrue(late.isDone());
    assertMentions(failureOf(AskException.class, late), "closed");
  }

  @Test
  void orderlyStopAnswersWhatIsQueued() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    CompletableFuture<Object> queued = actor.ask();
    actor.ref.stop();
    hold.release();
    assertEquals(Puppet.ANSWER, resultOf(queued));
  }

  @Test
  void expiredAndCancelledAsksAreCountedAndNotRun() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    Stream.generate(() -> actor.ask(Duration.ofMillis(5)))
        .limit(100)
        .toList()
        .forEach(ask -> failureOf(TimeoutException.class, ask));
    assertTrue(actor.ask().cancel(true));
    hold.release();
    assertEquals(List.of(), actor.sync());
    assertEquals(100, Collections.frequency(stage.deadLetterReasons(), Reason.EXPIRED));
    assertEquals(1, Collections.frequency(stage.deadLetterReasons(), Reason.CANCELLED));
  }

  private static Puppet.Step keep(Reply<Object> reply, Queue<Reply<Object>> kept) {
    return context -> kept.add(reply);
  }

  @Test
  void keptReplyOutlivesItsActorAndCountsOnce() throws Exception {
    Puppet actor = stage.spawn("actor");
    Queue<Reply<Object>> kept = new ConcurrentLinkedQueue<>();
    CompletableFuture<Object> completed = actor.askTo(reply -> keep(reply, kept));
    CompletableFuture<Object> failed = actor.askTo(reply -> keep(reply, kept));
    CompletableFuture<Object> cancelled = actor.askTo(reply -> keep(reply, kept));
    actor.stop();
    assertTrue(kept.element().complete(null));
    assertFalse(kept.element().complete("again"));
    assertFalse(kept.remove().fail(cause));
    assertNull(resultOf(completed));
    assertTrue(kept.remove().fail(cause));
    assertSame(cause, failureOf(IOException.class, failed));
    cancelled.cancel(false);
    assertFalse(kept.remove().complete("unwanted"));
  }

  @Test
  void forwardedReplyIsAnsweredByTheOtherActor() throws Exception {
    Puppet back = stage.spawn("back");
    Puppet front = stage.spawn("front");
    assertEquals(
        Puppet.ANSWER, resultOf(front.askTo(reply -> context -> back.tell(new Question(reply)))));
  }

  @Test
  void endOfTheSystemFailsEveryOpenAsk() {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Object> plain = actor.askTo(reply -> context -> {});
    CompletableFuture<Object> chained = actor.askTo(reply -> context -> {}).thenApply(x -> x);
    stage.system().close();
    assertTrue(plain.isDone());
    assertMentions(failureOf(AskException.class, plain), "system has ended");
    assertMentions(failureOf(AskException.class, chained), "system has ended");
  }

  @Test
  void replyRacingItsTimeoutHasOneWinner() throws Exception {
    Puppet actor = stage.spawn("actor");
    AtomicInteger replied = new AtomicInteger();
    int answered = 0;
    for (int i = 0; i < 2_000; i++) {
      stage.countSent(1);
      CompletableFuture<Integer> ask =
          actor.ref.ask(
              reply -> (Step) context -> replied.addAndGet(reply.complete(1) ? 1 : 0),
              Duration.ofNanos(i * 50L));
      answered += resultOf(ask.exceptionally(timeout -> 0));
    }
    actor.stop();
    assertEquals(replied.get(), answered);
  }

  private static String whereAmI() {
    return Participant.current() == null ? Thread.currentThread().getName() : "a turn";
  }

  @Test
  void chainedCodeRunsNeitherInATurnNorOnTheTimerThread() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    List<CompletableFuture<String>> places =
        List.of(
            actor.ask().thenApply(answer -> whereAmI()),
            actor.ask().thenApplyAsync(answer -> whereAmI()),
            actor.ask().minimalCompletionStage().thenApply(x -> whereAmI()).toCompletableFuture(),
            CompletableFuture.allOf(actor.ask()).thenApply(all -> whereAmI()),
            CompletableFuture.completedFuture(1)
                .thenCompose(one -> actor.ask())
                .thenApply(answer -> whereAmI()),
            actor.askTo(reply -> context -> reply.fail(cause)).handle((x, e) -> whereAmI()),
            actor.ref.termination().thenApply(exit -> whereAmI()));
    actor.ref.stop();
    hold.release();
    for (CompletableFuture<String> place : places) {
      Rig.until(place::isDone);
      assertMentions(place.join(), "understudy-callback");
    }
  }

  @Test
  void codeChainedOnATimeoutDoesNotHoldUpOtherTimeouts() throws Exception {
    Puppet actor = stage.spawn("actor");
    actor.hold();
    Hold chained = stage.newHold();
    Thread test = Thread.currentThread();
    AtomicBoolean onItsOwn = new AtomicBoolean();
    for (long millis = 10; !onItsOwn.get(); millis *= 2) {
      // A timeout that passes before the stage is chained runs it here, which shows nothing.
      CountDownLatch began = new CountDownLatch(1);
      CompletableFuture<Object> unused =
          actor
              .ask(Duration.ofMillis(millis))
              .whenComplete(
                  (answer, timeout) -> {
                    onItsOwn.set(Thread.currentThread() != test);
                    began.countDown();
                    if (Thread.currentThread() != test) {
                      chained.ignoringInterrupts();
                    }
                  });
      began.await();
    }
    failureOf(TimeoutException.class, actor.ask(Duration.ofMillis(1)));
  }

  @Test
  void waitingOnAnAskOrAStageOfItIsABlockingSection() throws Exception {
    stage.build(builder -> builder.threads(1));
    Puppet server = stage.spawn("server");
    Puppet client = stage.spawn("client");
    assertEquals(Puppet.ANSWER, client.call(context -> server.ask().join()));
    assertEquals(Puppet.ANSWER, client.call(context -> server.ask().get(1, TimeUnit.HOURS)));
    assertEquals(
        Puppet.ANSWER, client.call(context -> server.ask().thenCompose(x -> server.ask()).get()));
    assertEquals(Exit.Reason.STOPPED, client.call(context -> server.stop()).reason());
  }

  @Test
  void chainedCodeMayWaitOnMoreAsksThanThereAreCallbackThreads() throws Exception {
    Puppet first = stage.spawn("first");
    Puppet second = stage.spawn("second");
    Hold firstHold = first.hold();
    Hold secondHold = second.hold();
    List<CompletableFuture<Object>> results =
        Stream.generate(() -> first.ask().thenApply(x -> second.ask().thenApply(y -> y).join()))
            .limit(10)
            .toList();
    firstHold.release();
    Rig.until(() -> second.view().backlog() == 10);
    secondHold.release();
    for (CompletableFuture<Object> result : results) {
      assertEquals(Puppet.ANSWER, resultOf(result));
    }
  }

  @Test
  void waitThatWouldHoldAnIrreplaceableThreadThrows() {
    Lane pinned = Lane.pinned(1);
    Puppet server = stage.spawn("server", pinned);
    Puppet client = stage.spawn("client", pinned);
    assertMentions(
        failureOf(AskException.class, client.begin(context -> server.ask().join())),
        "cannot be replaced",
        "pipe");
  }

  @Test
  void waitAtTheThreadCapThrows() {
    stage.build(builder -> builder.threads(1).maxBlockingThreads(1));
    Puppet server = stage.spawn("server");
    server.hold();
    assertMentions(
        failureOf(AskException.class, stage.spawn("client").begin(context -> server.ask().join())),
        "maxBlockingThreads");
  }

  @Test
  void stoppingAnInstanceForARestartEndsItsAwaitedAsk() throws Exception {
    Puppet server = stage.spawn("server");
    server.hold();
    Puppet client = Keeper.restarted(stage, spec -> spec);
    CompletableFuture<Object> waiting = client.begin(context -> server.ask().join());
    client.awaitWaitingOn(server);
    client.cell().halt();
    assertMentions(failureOf(AskException.class, waiting), "restarted");
    assertEquals(Puppet.ANSWER, resultOf(client.ask()));
  }

  @Test
  void childThatAsksItsStoppingParentIsRefusedAndTheStopCompletes() throws Exception {
    Puppet parent = stage.spawn("parent");
    Puppet child = parent.child("child");
    child.onStop(context -> assertMentions(failureOf(AskException.class, parent.ask()), "closed"));
    assertEquals(Exit.Reason.STOPPED, parent.stop().reason());
    assertEquals(Exit.Reason.STOPPED, child.exit().reason());
  }

  @Test
  void childThatAsksItsRestartingParentIsRefusedAndTheRestartCompletes() throws Exception {
    Puppet parent = Keeper.restarted(stage, spec -> spec);
    Puppet child = parent.child("child");
    child.onStop(
        context ->
            assertMentions(
                assertThrows(CompletionException.class, parent.ask()::join),
                "AskException",
                "deadlock"));
    parent.crash(cause);
    assertEquals(Exit.Reason.STOPPED, child.exit().reason());
    assertEquals(Puppet.ANSWER, resultOf(parent.ask()));
  }
}
