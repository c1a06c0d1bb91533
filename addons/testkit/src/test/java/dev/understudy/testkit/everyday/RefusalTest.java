package dev.understudy.testkit.everyday;

import static dev.understudy.testkit.Actors.assertMentions;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.RateLimit;
import dev.understudy.testkit.SimulatedTest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.function.Executable;

class RefusalTest extends Cast {
  private static final Duration NEGATIVE = ofSeconds(-3);
  private static final BatchActor<String> NOTHING = (batch, context) -> {};
  private static final CompletableFuture<String> DONE = CompletableFuture.completedFuture("");

  private static void refuses(Class<? extends Throwable> type, String quoted, Executable call) {
    assertMentions(assertThrows(type, call), quoted);
  }

  private static void refuses(String quoted, Executable call) {
    refuses(IllegalArgumentException.class, quoted, call);
  }

  @SimulatedTest(seeds = 1)
  void specsQuoteTheValue() {
    ActorSpec<String> spec = ActorSpec.batching("rows", 1, ZERO, () -> NOTHING);
    refuses("got 0", () -> ActorSpec.batching("rows", 0, ZERO, () -> NOTHING));
    refuses("PT-3S", () -> ActorSpec.batching("rows", 1, NEGATIVE, () -> NOTHING));
    refuses("a/b", () -> ActorSpec.batching("a/b", 1, ZERO, () -> NOTHING));
    refuses("got -1", () -> RateLimit.of(-1, HOUR));
    refuses("PT0S", () -> RateLimit.of(1, ZERO));
    refuses("PT-3S", () -> spec.withRetryBackoff(NEGATIVE, HOUR));
    refuses("PT1H", () -> spec.withRetryBackoff(HOUR, ZERO));
    refuses(NullPointerException.class, "rate limit", () -> spec.withRateLimit(null));
    refuses(NullPointerException.class, "handler", () -> ActorSpec.handling("a", null));
    refuses(NullPointerException.class, "factory", () -> ActorSpec.batching("a", 1, ZERO, null));
    refuses(IllegalStateException.class, "rows", () -> spec.withDecorator(actor -> actor));
  }

  @SimulatedTest(seeds = 1)
  void aRefusedCallChangesNothing() {
    obedient("actor")
        .tell(
            context -> {
              context.after("a", ofMillis(1), noting("timer"));
              refuses("PT-3S", () -> context.after("a", NEGATIVE, CRASH));
              refuses("PT0S", () -> context.whenIdle(ZERO, CRASH));
              refuses(NullPointerException.class, "message", () -> context.after("a", HOUR, null));
              refuses(NullPointerException.class, "name", () -> context.after(null, HOUR, CRASH));
              refuses(NullPointerException.class, "time", () -> context.at(null, CRASH));
              refuses(NullPointerException.class, "stage", () -> context.await(null, x -> {}));
              refuses(NullPointerException.class, "step", () -> context.await(DONE, null));
              context.await(DONE, value -> note("step"));
              refuses(IllegalStateException.class, "twice", () -> context.await(DONE, x -> {}));
            });
    sim.advance(ofSeconds(1));
    assertEquals(List.of("step@0", "timer@1"), log);
    assertLedger(1, 0, 0);
  }

  @SimulatedTest(seeds = 1)
  void hooksHaveNothingToStashAndOnStopCannotAwait() {
    List<Context<String>> leaked = new ArrayList<>();
    Actor<String> actor =
        new Actor<>() {
          @Override
          public void onStart(Context<String> context) {
            leaked.add(context);
            refuses(IllegalStateException.class, "onStart", context::stash);
            context.await(
                DONE, x -> refuses(IllegalStateException.class, "onStart", context::stash));
          }

          @Override
          public void receive(String message, Context<String> context) {
            context.stash();
            refuses(IllegalStateException.class, "twice", context::stash);
          }

          @Override
          public void onStop(Context<String> context, Exit exit) {
            refuses(IllegalStateException.class, "onStop", context::stash);
            refuses(IllegalStateException.class, "onStop", () -> context.await(DONE, x -> {}));
            context.unstashAll();
            note("stopped");
          }
        };
    app.start(ActorSpec.of("actor", () -> actor)).tell("kept");
    refuses(IllegalStateException.class, "outside", leaked.get(0)::stash);
    refuses(IllegalStateException.class, "outside", leaked.get(0)::unstashAll);
    refuses(IllegalStateException.class, "outside", () -> leaked.get(0).await(DONE, x -> {}));
    assertLedger(0, 0, 1);
    assertEquals(List.of(), failures);
    assertEquals(List.of("stopped@0"), log);
  }
}
