package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PipeTest {
  @RegisterExtension final Stage stage = new Stage();
  private final CompletableFuture<Object> source = new CompletableFuture<>();
  private final AtomicInteger conversions = new AtomicInteger();

  private void pipeTo(Puppet actor, CompletionStage<Object> piped) throws Exception {
    stage.countSent(1);
    actor.perform(
        context ->
            context.pipe(
                piped,
                (value, failure) -> {
                  conversions.incrementAndGet();
                  return Arrays.asList(context.self().path(), value, failure);
                }));
  }

  @Test
  void valueBecomesAMessageInTheActorsTurnAndNeedsNoRoom() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    pipeTo(actor, source);
    Hold hold = actor.holdFull();
    source.complete("value");
    assertEquals(0, conversions.get());
    hold.release();
    assertEquals(List.of(1, Arrays.asList("/actor", "value", null)), actor.sync());
  }

  @Test
  void exceptionArrivesWithoutItsWrapper() throws Exception {
    Puppet actor = stage.spawn("actor");
    IOException cause = new IOException();
    pipeTo(actor, source.thenApply(value -> value));
    source.completeExceptionally(cause);
    assertEquals(List.of(Arrays.asList("/actor", null, cause)), actor.sync());
  }

  @Test
  void pipedAskLetsAnActorAskItself() throws Exception {
    Puppet actor = stage.spawn("actor");
    pipeTo(actor, actor.ask());
    actor.awaitSeen(2);
    assertEquals(Arrays.asList("/actor", Puppet.ANSWER, null), actor.seen().get(1));
  }

  @Test
  void drainWaitsForTheResultSaysSoAndHandlesIt() throws Exception {
    Puppet actor = stage.spawn("actor");
    pipeTo(actor, source);
    actor.ref.stop();
    Rig.until(() -> actor.view().toString().contains("stopping, awaits 1 piped result,"));
    source.complete("late");
    assertEquals(Exit.Reason.STOPPED, actor.exit().reason());
    assertEquals(List.of(Arrays.asList("/actor", "late", null)), actor.seen());
  }

  @Test
  void resultAfterADeadlineIsADeadLetterAndRunsNoneOfTheActorsCode() throws Exception {
    Puppet actor = stage.spawn("actor");
    pipeTo(actor, source);
    actor.ref.stop(Duration.ZERO);
    assertEquals(Exit.Reason.DEADLINE, actor.exit().reason());
    source.complete("late");
    assertEquals(List.of("late"), stage.deadLetterMessages());
    assertEquals(0, conversions.get());
  }

  @Test
  void resultThatRacesADeadlineIsAccountedForOnce() throws Exception {
    for (int i = 0; i < 200; i++) {
      Puppet actor = stage.spawn("actor" + i);
      CompletableFuture<Object> result = new CompletableFuture<>();
      pipeTo(actor, result);
      actor.ref.stop(Duration.ZERO);
      result.complete("late");
    }
  }

  @Test
  void openPipeDoesNotKeepAReplacedInstance() throws Exception {
    Puppet actor = Keeper.restarted(stage, spec -> spec);
    stage.countSent(1);
    WeakReference<Object> instance =
        actor.call(
            context -> {
              context.pipe(source, (value, failure) -> context);
              return new WeakReference<>(context);
            });
    actor.crash(new IOException());
    actor.sync();
    Rig.until(
        () -> {
          System.gc();
          return instance.get() == null;
        });
    assertFalse(source.isDone());
  }

  @Test
  void resultForAReplacedInstanceIsADeadLetter() throws Exception {
    Puppet actor = Keeper.restarted(stage, spec -> spec);
    pipeTo(actor, source);
    actor.crash(new IOException());
    actor.sync();
    source.complete(null);
    assertEquals(List.of(), actor.sync());
    assertEquals(List.of(Reason.RESTARTED), stage.deadLetterReasons());
    assertEquals(0, conversions.get());
  }

  @Test
  void functionThatReturnsNullFailsTheActor() throws Exception {
    Puppet actor = stage.spawn("actor");
    source.complete("value");
    stage.countSent(1);
    actor.run(context -> context.pipe(source, (value, failure) -> null));
    assertMentions(actor.exit(), "function returned null");
  }
}
