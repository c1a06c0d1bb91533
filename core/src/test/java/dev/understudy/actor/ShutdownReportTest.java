package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ShutdownReportTest {
  @RegisterExtension final Stage stage = new Stage();

  private static void assertUnclean(ShutdownReport report, String... why) {
    assertFalse(report.isClean());
    assertMentions(report, why);
  }

  @Test
  void failedOnStopIsInEveryReport() {
    stage
        .spawn("writer")
        .onStop(
            context -> {
              throw new IOException();
            });

    assertUnclean(stage.system().shutdown(Stage.HOUR), "1 failed");
    assertUnclean(stage.system().shutdown(Stage.HOUR), "1 failed");
  }

  @Test
  void failureBeforeTheShutdownIsNotInIt() throws Exception {
    Puppet actor = stage.spawn("actor");
    actor.crash(new IOException());
    actor.exit();

    assertTrue(stage.system().shutdown(Stage.HOUR).isClean());
  }

  @Test
  void handlerThatSwallowsItsInterruptWasCutShort() {
    Hold hold = stage.newHold();
    CompletableFuture<Object> unused =
        stage
            .spawn("actor")
            .begin(
                context -> {
                  hold.keepingTheThread();
                  return "";
                });
    hold.awaitEntered();

    assertUnclean(stage.system().shutdown(Duration.ZERO), "1 interrupted");
  }

  @Test
  void reportFromAHandlerIsNotTheLastWord() throws Exception {
    assertUnclean(
        stage.spawn("actor").call(context -> context.system().shutdown(Stage.HOUR)), "not ended");
  }

  private CompletableFuture<Void> chain(Hold hold) {
    return stage.spawn("actor").ask().thenRunAsync(hold::ignoringInterrupts);
  }

  @Test
  void chainedCodeThatOutlastsTheDeadlineIsReportedAndNotWaitedForAgain() {
    Hold hold = stage.newHold();
    CompletableFuture<Void> unused = chain(hold);
    hold.awaitEntered();

    assertUnclean(stage.system().shutdown(Duration.ZERO), "Chained code", "ignoringInterrupts");
    stage.system().close();
  }

  @Test
  void closeWaitsForChainedCodeEvenBehindOtherThatBlocks() throws Exception {
    Hold hold = stage.newHold();
    Puppet silent = stage.spawn("silent");
    CompletableFuture<Object> open = silent.askTo(reply -> context -> {});
    List<Hold> holds = List.of(hold, stage.newHold(), stage.newHold());
    List<CompletableFuture<Object>> chained =
        holds.stream()
            .map(each -> open.whenCompleteAsync((value, cause) -> each.ignoringInterrupts()))
            .toList();

    Errand<Boolean> closer =
        Errand.start(
            () -> {
              stage.system().close();
              return chained.stream().allMatch(CompletableFuture::isDone);
            });
    holds.forEach(Hold::awaitEntered);
    Rig.until(() -> closer.thread.getState() == Thread.State.WAITING);
    holds.forEach(Hold::release);

    assertTrue(resultOf(closer));
  }

  @Test
  void zeroDeadlineTakesEffectBeforeItReturns() throws Exception {
    Hold timer = stage.newHold();
    stage.services().timers().schedule(0, timer::ignoringInterrupts);
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    actor.run(context -> context.self().stop(Duration.ZERO));
    actor.tellAll(upTo(10));

    hold.release();

    assertEquals(Exit.Reason.DEADLINE, actor.exit().reason());
    assertEquals(upTo(10), stage.deadLetterMessages());
  }

  @Test
  void askThatTheEndFailedIsInTheReport() {
    ActorRef<Reply<String>> silent =
        stage.system().spawn(ActorSpec.of(() -> (reply, context) -> {}));
    CompletableFuture<String> ask = silent.ask(reply -> reply, Stage.HOUR);
    stage.countSent(1);

    assertUnclean(stage.system().shutdown(Stage.HOUR), "1 asked and never answered");
    assertTrue(ask.isCompletedExceptionally());
  }
}
