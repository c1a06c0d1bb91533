package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Puppet.Step;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.MDC;

class PropagationTest {
  @RegisterExtension final Stage stage = new Stage();

  private static Map<String, String> mdc() {
    return Objects.requireNonNullElse(MDC.getCopyOfContextMap(), Map.of());
  }

  private static <T> T withRequest(String id, Callable<T> send) throws Exception {
    MDC.put("request", id);
    try {
      return send.call();
    } finally {
      MDC.remove("request");
    }
  }

  @Test
  void eachMessageOfOneTurnSeesItsOwnSendersContext() throws Exception {
    stage.build(builder -> builder.propagate(Propagator.mdc()));
    Puppet actor = Keeper.resumed(stage, spec -> spec);
    Queue<Map<String, String>> seen = new ConcurrentLinkedQueue<>();
    Step look = context -> seen.add(mdc());
    Step litter =
        context -> {
          look.run(context);
          MDC.put("left", "behind");
          throw new IOException();
        };
    Hold hold = actor.hold();
    withRequest("X", () -> actor.tell(litter));
    withRequest("Y", () -> actor.offer(look));
    actor.tell(look);
    hold.release();
    actor.sync();
    assertEquals(
        List.of(Map.of("request", "X"), Map.of("request", "Y"), Map.of()), List.copyOf(seen));
  }

  @Test
  void contextFollowsAsksForwardsAndPipesButNotTicks() throws Exception {
    stage.build(builder -> builder.propagate(Propagator.mdc()));
    Puppet back = stage.spawn("back");
    Puppet front = stage.spawn("front");
    CompletableFuture<Object> source = new CompletableFuture<>();
    Function<Reply<Object>, Step> forward =
        reply ->
            context -> {
              back.run(other -> reply.complete(mdc()));
              context.pipe(source, (value, failure) -> mdc());
              context.after(Duration.ZERO, (Step) tick -> front.tell(mdc()));
            };
    assertEquals(Map.of("request", "X"), withRequest("X", () -> resultOf(front.askTo(forward))));
    front.awaitSeen(1);
    stage.countSent(1);
    withRequest("other", () -> source.complete(1));
    assertEquals(List.of(Map.of(), Map.of("request", "X")), front.sync());
  }

  @Test
  void nothingTravelsUnlessAskedFor() throws Exception {
    Puppet actor = stage.spawn("actor");
    assertEquals(Map.of(), withRequest("X", () -> actor.call(context -> mdc())));
  }

  @Test
  void pathIsInTheMdcAndABorrowedThreadGetsItsOwnContextBack() throws Exception {
    stage.build(builder -> builder.propagate(Propagator.mdc()).mdcPathKey("actor"));
    ExecutorService executor = Executors.newSingleThreadExecutor();
    try {
      resultOf(executor.submit(() -> MDC.put("owner", "executor")));
      Puppet actor = stage.spawn("a", Lane.of(executor));
      assertEquals(
          Map.of("request", "X", "actor", "/a"),
          withRequest("X", () -> actor.call(context -> mdc())));
      actor.stop();
      assertEquals(Map.of("owner", "executor"), resultOf(executor.submit(PropagationTest::mdc)));
      actor.tell("bare");
      assertEquals(List.of("bare"), stage.deadLetterMessages());
    } finally {
      executor.shutdown();
    }
  }

  @Test
  void propagatorThatThrowsFailsTheSendOrTheCall() throws Exception {
    ThreadLocal<String> trace = new ThreadLocal<>();
    Propagator<String> picky =
        new Propagator<>() {
          @Override
          public String capture() {
            checkState(!"uncapturable".equals(trace.get()));
            return trace.get();
          }

          @Override
          public AutoCloseable install(String context) {
            checkArgument(context == null, "cannot install %s", context);
            return () -> {};
          }
        };
    stage.build(builder -> builder.propagate(picky));
    Puppet actor = stage.spawn("actor");
    trace.set("uncapturable");
    assertThrows(IllegalStateException.class, () -> actor.ref.tell("not sent"));
    trace.set("this");
    assertMentions(failureOf(AskException.class, actor.ask()).getCause(), "cannot install this");
  }
}
