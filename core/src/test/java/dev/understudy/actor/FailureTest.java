package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import dev.understudy.actor.Puppet.Step;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.event.Failure;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailureTest {
  @RegisterExtension final Stage stage = new Stage();
  private final IOException cause = new IOException("disk");

  @Test
  void withoutASupervisorAFailureStopsTheActor() throws Exception {
    Puppet actor = stage.spawn("actor", spec -> spec.withAttempts(3));
    Hold hold = actor.hold();
    actor.crash(cause);
    actor.tellAll(upTo(2));
    hold.release();
    assertEquals(Optional.of(cause), actor.exit().failure());
    assertEquals(List.of(Exit.Reason.FAILED), actor.stops());
    assertEquals(upTo(2), stage.deadLetterMessages());
    assertEquals(List.of(Reason.ENDED, Reason.ENDED), stage.deadLetterReasons());
    Failure failure = Iterables.getOnlyElement(stage.events.failures());
    assertEquals("/actor", failure.path());
    assertSame(cause, failure.cause());
    assertInstanceOf(Step.class, failure.message().orElseThrow());
    assertEquals(Failure.Decision.STOP, failure.decision());
    assertFalse(failure.willRetry());
  }

  private static Step throwing(Throwable unchecked) {
    return context -> Throwables.throwIfUnchecked(unchecked);
  }

  private static int recurse(int depth) {
    return depth < 0 ? 0 : recurse(depth + 1) + 1;
  }

  private static final class Hostile extends RuntimeException {
    private static final long serialVersionUID = 1;

    @Override
    public String getMessage() {
      throw new IllegalStateException("no message");
    }
  }

  @Test
  void noThrowableCostsTheWorkerThread() throws Exception {
    stage.build(builder -> builder.threads(1));
    Puppet bystander = stage.spawn("bystander");
    Thread worker = bystander.thread();
    Map<Class<?>, Step> steps =
        Map.of(
            StackOverflowError.class, context -> recurse(0),
            OutOfMemoryError.class, throwing(new OutOfMemoryError()),
            Hostile.class, throwing(new Hostile()));
    for (Map.Entry<Class<?>, Step> step : steps.entrySet()) {
      Puppet actor = stage.spawn("actor");
      actor.run(step.getValue());
      assertEquals(step.getKey(), actor.exit().failure().orElseThrow().getClass());
    }
    assertSame(worker, bystander.thread());
  }

  private Throwable failureOfStart(Callable<Actor<Object>> factory) throws Exception {
    ActorRef<Object> ref = stage.system().spawn(ActorSpec.of(factory));
    ref.tell("never handled");
    stage.countSent(1);
    Throwable thrown = resultOf(ref.termination()).failure().orElseThrow();
    assertEquals(List.of("never handled"), stage.deadLetterMessages());
    assertEquals(Optional.empty(), Iterables.getOnlyElement(stage.events.failures()).message());
    return thrown;
  }

  @Test
  void factoryThatThrowsIsAFailure() throws Exception {
    assertSame(
        cause,
        failureOfStart(
            () -> {
              throw cause;
            }));
  }

  @Test
  void factoryThatReturnsNullIsAFailure() throws Exception {
    assertMentions(failureOfStart(() -> null), "factory returned null");
  }

  @Test
  void onStopFollowsAnOnStartThatThrew() throws Exception {
    CompletableFuture<Exit> stopped = new CompletableFuture<>();
    Actor<Object> actor =
        new Actor<>() {
          @Override
          public void onStart(Context<Object> context) throws IOException {
            throw cause;
          }

          @Override
          public void receive(Object message, Context<Object> context) {}

          @Override
          public void onStop(Context<Object> context, Exit exit) {
            stopped.complete(exit);
          }
        };
    assertSame(cause, failureOfStart(() -> actor));
    assertEquals(Optional.of(cause), resultOf(stopped).failure());
  }

  @Test
  void onStopThatThrowsIsReportedAndAnEarlierCauseStays() throws Exception {
    IllegalStateException late = new IllegalStateException();
    Puppet stopped = stage.spawn("stopped");
    Puppet crashed = stage.spawn("crashed");
    stopped.onStop(throwing(late));
    crashed.onStop(throwing(late));
    assertEquals(Optional.of(late), stopped.stop().failure());
    crashed.crash(cause);
    assertEquals(Optional.of(cause), crashed.exit().failure());
    assertEquals(
        List.of(late, cause, late), stage.events.failures().stream().map(Failure::cause).toList());
  }

  private static Step failing(int times, AtomicInteger tries) {
    return context -> {
      if (tries.incrementAndGet() <= times) {
        throw new IOException("try " + tries);
      }
    };
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void messageIsTriedAgainBeforeTheNextAndCountsOnce(boolean resume) throws Exception {
    UnaryOperator<ActorSpec<Object>> thrice = spec -> spec.withAttempts(3);
    Puppet actor = resume ? Keeper.resumed(stage, thrice) : Keeper.restarted(stage, thrice);
    AtomicInteger tries = new AtomicInteger();
    actor.run(failing(2, tries));
    assertEquals(3, actor.<Integer>call(context -> tries.get()));
    assertEquals(
        List.of(true, true), stage.events.failures().stream().map(Failure::willRetry).toList());
    assertEquals(0, stage.system().totals().failed());
    assertEquals(resume ? 0 : 2, actor.stops().size());
  }

  @Test
  void askFailsOnlyWithItsLastAttempt() {
    Puppet actor = Keeper.resumed(stage, spec -> spec.withAttempts(3));
    CompletableFuture<Object> ask = actor.askTo(reply -> failing(9, new AtomicInteger()));
    assertEquals("try 3", failureOf(AskException.class, ask).getCause().getMessage());
    assertEquals(1, stage.system().totals().failed());
  }

  @Test
  void sameObjectSentAgainGetsItsOwnAttempts() throws Exception {
    Puppet actor = Keeper.resumed(stage, spec -> spec.withAttempts(2));
    AtomicInteger tries = new AtomicInteger();
    Step everyOther = context -> checkState(tries.incrementAndGet() % 2 == 0);
    actor.tellAll(Collections.nCopies(3, everyOther));
    actor.stop();
    assertEquals(6, tries.get());
    assertEquals(0, stage.system().totals().failed());
  }

  @Test
  void decoratorRunsInPlaceOfTheInstance() throws Exception {
    Puppet actor =
        stage.spawn(
            "actor",
            spec ->
                spec.withDecorator(
                    inner -> (message, context) -> inner.receive("<" + message + ">", context)));
    actor.tell("x");
    actor.stop();
    assertEquals(List.of("<x>"), actor.seen());
  }
}
