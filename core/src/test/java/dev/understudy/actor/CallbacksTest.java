package dev.understudy.actor;

import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.waiting.Wait;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What can and what cannot be held up by code that is chained on futures. */
class CallbacksTest {
  private static final int BOUND = 1_024;

  @RegisterExtension final Stage stage = new Stage();

  private record Open(CompletableFuture<Object> future, Reply<Object> reply) {}

  private static Open open(Puppet actor) {
    AtomicReference<Reply<Object>> kept = new AtomicReference<>();
    CompletableFuture<Object> ask =
        actor.askTo(
            reply -> {
              kept.set(reply);
              return context -> {};
            });
    return new Open(ask, kept.get());
  }

  /** Hands the action to the callback threads, by way of an ask. */
  private static CompletableFuture<Void> callBack(Puppet actor, Runnable action) {
    Open open = open(actor);
    CompletableFuture<Void> ran = open.future.thenRun(action);
    open.reply.complete("answer");
    return ran;
  }

  /** Holds the callback threads, and those that come in their place. */
  private Hold jam(Puppet actor) {
    Hold hold = stage.newHold();
    for (int held = 0; held < 300; held++) {
      CompletableFuture<Void> unused = callBack(actor, hold::ignoringInterrupts);
    }
    return hold.awaitEntered();
  }

  @Test
  void outcomeIsVisibleAtOnceWhateverDependsOnIt() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold jam = jam(actor);
    List<Function<CompletableFuture<Object>, CompletableFuture<?>>> ways =
        List.of(
            ask -> ask.thenApply(answer -> answer),
            ask -> CompletableFuture.allOf(ask),
            ask -> CompletableFuture.anyOf(ask, new CompletableFuture<>()),
            ask -> CompletableFuture.completedFuture(1).thenCompose(one -> ask),
            ask -> CompletableFuture.completedFuture(1).thenCombine(ask, (one, answer) -> one));
    List<CompletableFuture<String>> places = new ArrayList<>();
    for (Function<CompletableFuture<Object>, CompletableFuture<?>> way : ways) {
      Open answered = open(actor);
      Open failed = open(actor);
      Open cancelled = open(actor);
      for (Open open : List.of(answered, failed, cancelled)) {
        places.add(way.apply(open.future).handle((x, e) -> Thread.currentThread().getName()));
      }
      IOException cause = new IOException();
      answered.reply.complete("answer");
      failed.reply.fail(cause);
      cancelled.reply.fail(new CancellationException());

      assertEquals("answer", answered.future.getNow("absent"));
      assertSame(cause, failed.future.exceptionally(thrown -> thrown).getNow(null));
      assertTrue(cancelled.future.isCancelled());
      assertThrows(CancellationException.class, cancelled.future::join);
    }
    jam.release();
    for (CompletableFuture<String> place : places) {
      Rig.until(place::isDone);
      Stage.assertMentions(place.join(), "callback");
    }
  }

  @Test
  void timeoutAndTerminationDoNotWaitForCallbacks() throws Exception {
    Puppet actor = stage.spawn("actor");
    jam(actor);
    Hold hold = actor.hold();
    CompletableFuture<Object> ask = actor.ask(Duration.ofMillis(20));
    CompletableFuture<Exit> end = actor.ref.termination();
    CompletableFuture<?> unused = CompletableFuture.allOf(ask, end.thenRun(() -> {}));
    failureOf(TimeoutException.class, ask);
    actor.ref.stop();
    hold.release();
    assertEquals(Exit.Reason.STOPPED, resultOf(end).reason());
  }

  @Test
  void stageChainedWhileTheAnswerComesRunsOnceAndNeverInTheTurn() throws Exception {
    Puppet actor = stage.spawn("actor");
    Thread test = Thread.currentThread();
    for (int round = 0; round < 3_000; round++) {
      CompletableFuture<Object> ask = actor.ask();
      boolean unused = Spinner.spin(ask::isDone, round * 10L);
      CompletableFuture<?> source = round % 2 == 0 ? ask : CompletableFuture.allOf(ask);
      Thread place = resultOf(source.thenApply(answer -> Thread.currentThread()));
      assertTrue(place == test || place.getName().contains("callback"), place::getName);
    }
  }

  @Test
  void askerWaitsWhileManyCallbacksArePending() throws Exception {
    Puppet actor = stage.spawn("actor", 100 * BOUND);
    Hold hold = stage.newHold();
    AtomicBoolean enough = new AtomicBoolean();
    AtomicInteger asked = new AtomicInteger();
    Errand<Object> asker =
        Errand.start(
            () -> {
              while (!enough.get() && asked.incrementAndGet() < 100 * BOUND) {
                CompletableFuture<Void> unused = callBack(actor, hold::ignoringInterrupts);
              }
              return null;
            });
    Rig.until(() -> LockSupport.getBlocker(asker.thread) instanceof Wait);
    assertTrue(asked.get() > BOUND);
    enough.set(true);
    hold.release();
    resultOf(asker);
  }

  @Test
  void askerThatHoldsTheCallbacksLockGetsThrough() throws Exception {
    Puppet actor = stage.spawn("actor");
    List<Object> lock = Collections.synchronizedList(new ArrayList<>());
    synchronized (lock) {
      for (int i = 0; i < 3 * BOUND; i++) {
        CompletableFuture<Void> unused = callBack(actor, () -> lock.add("ran"));
      }
    }
    Rig.until(() -> lock.size() == 3 * BOUND);
  }

  @Test
  void callbackMayAskPastTheBound() throws Exception {
    Puppet actor = stage.spawn("actor");
    AtomicInteger ran = new AtomicInteger();
    resultOf(callBack(actor, () -> callBackOften(actor, ran::incrementAndGet)));
    Rig.until(() -> ran.get() == 5 * BOUND);
  }

  @Test
  void handlerMayAskPastTheBoundWhileTheCallbacksWaitForItsMailbox() throws Exception {
    Puppet actor = stage.spawn("actor", 10 * BOUND);
    Puppet asker = stage.spawn("asker", 4);
    asker.perform(context -> callBackOften(actor, () -> asker.tell("answered")));
    asker.awaitSeen(5 * BOUND);
  }

  private static void callBackOften(Puppet actor, Runnable action) {
    for (int i = 0; i < 5 * BOUND; i++) {
      CompletableFuture<Void> unused = callBack(actor, action);
    }
  }
}
