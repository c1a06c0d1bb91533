package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.event.DeadLetter.Reason;
import java.io.IOException;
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
  void resultForAClosedMailboxIsADeadLetterAndRunsNoneOfTheActorsCode() throws Exception {
    Puppet actor = stage.spawn("actor");
    pipeTo(actor, source);
    actor.hold();
    actor.ref.stop();
    source.complete("late");
    assertEquals(List.of("late"), stage.deadLetterMessages());
    assertEquals(0, conversions.get());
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
