package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.waiting.Wait;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** When a handler's wait on a future is refused, and what that does to the future. */
class FutureWaitsTest {
  @RegisterExtension final Stage stage = new Stage();

  @Test
  void waitThatIsEndedLeavesTheFutureToTheOthers() throws Exception {
    Puppet server = stage.spawn("server");
    Hold hold = server.hold();
    Puppet pinned = stage.spawn("pinned", Lane.pinned(1));
    CompletableFuture<Object> shared = server.ask();
    CompletableFuture<Object> chained = shared.thenApply(answer -> answer);
    failureOf(AskException.class, pinned.begin(context -> shared.join()));
    failureOf(AskException.class, pinned.begin(context -> chained.join()));
    hold.release();
    assertEquals(Puppet.ANSWER, resultOf(shared));
    assertEquals(Puppet.ANSWER, resultOf(chained));
  }

  @Test
  void timedWaitEndsByItsTimeoutInACycleAndOnAPinnedLane() throws Exception {
    for (Lane lane : List.of(Lane.shared(), Lane.pinned(1))) {
      Puppet actor = stage.spawn("actor", lane);
      actor.perform(
          context -> {
            assertThrows(TimeoutException.class, () -> actor.ask().get(5, MILLISECONDS));
            assertEquals("late", actor.ask().completeOnTimeout("late", 5, MILLISECONDS).join());
            assertEquals(
                "late",
                actor.ask().copy().orTimeout(5, MILLISECONDS).exceptionally(e -> "late").get());
            assertEquals(
                "late", actor.ask().orTimeout(5, MILLISECONDS).exceptionally(e -> "late").join());
          });
      actor.stop();
    }
  }

  @Test
  void timeoutOfAnotherStageDoesNotHideADeadlock() {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Object> joined =
        actor.begin(
            context -> {
              CompletableFuture<Object> ask = actor.ask();
              CompletableFuture<Object> unused = ask.copy().orTimeout(1, TimeUnit.HOURS);
              return ask.thenApply(answer -> answer).join();
            });
    assertMentions(failureOf(AskException.class, joined), "deadlock");
  }

  @Test
  void eitherStageIsNoDeadlockWhileTheOtherSourceCanAnswer() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Object> other = new CompletableFuture<>();
    Thread[] thread = new Thread[1];
    CountDownLatch began = new CountDownLatch(1);
    CompletableFuture<Object> joined =
        actor.begin(
            context -> {
              thread[0] = Thread.currentThread();
              began.countDown();
              return actor.ask().applyToEither(other, first -> first).join();
            });
    began.await();
    Rig.until(() -> LockSupport.getBlocker(thread[0]) != null);
    other.complete("other");
    assertEquals("other", resultOf(joined));
  }

  @Test
  void cycleThroughAComposedAskIsFound() {
    Puppet actor = stage.spawn("actor");
    Puppet first = stage.spawn("first");
    Hold hold = first.hold();
    CompletableFuture<Object> joined =
        actor.begin(context -> first.ask().thenCompose(answer -> actor.ask()).join());
    actor.awaitWaitingOn(first);
    hold.release();
    assertMentions(failureOf(AskException.class, joined), "deadlock");
  }

  @Test
  @SuppressWarnings("try") // the close in the handler is what is tested
  void closingAnotherSystemHoldsAThreadThatCannotBeReplaced() throws Exception {
    Puppet closer = stage.spawn("closer", Lane.pinned(1));
    Thread thread = closer.thread();
    try (ActorSystem other = ActorSystem.create()) {
      Hold hold = stage.newHold();
      ActorRef<Object> busy =
          other.spawn(ActorSpec.of(() -> (message, context) -> hold.politely()));
      busy.tell("work");
      CompletableFuture<Boolean> ended =
          closer.begin(
              context -> {
                other.close();
                return busy.termination().isDone();
              });
      try {
        Rig.until(() -> ended.isDone() || LockSupport.getBlocker(thread) instanceof Wait);
      } finally {
        hold.release();
      }
      assertTrue(resultOf(ended));
    }
  }
}
