package dev.understudy.testkit.everyday;

import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;

/** What these tests share: a supervisor that never gives up, and a record of what happened when. */
abstract class Cast {
  static final Duration HOUR = Duration.ofHours(1);
  static final Policy FORGIVING = Policy.oneForOne().withUnlimitedRestarts();
  static final Step CRASH =
      context -> {
        throw new IOException("told to crash");
      };

  final List<String> log = new ArrayList<>();
  final List<Failure> failures = new ArrayList<>();
  final List<DeadLetter> deadLetters = new ArrayList<>();
  Simulation sim;
  Supervisor app;

  @BeforeEach
  final void setStage(Simulation sim) {
    this.sim = sim;
    sim.allowFailures();
    sim.allowDeadLetters();
    app = Supervisor.create(sim.system(), "app", FORGIVING);
    sim.system()
        .addListener(
            new Listener() {
              @Override
              public void onFailure(Failure failure) {
                failures.add(failure);
              }

              @Override
              public void onDeadLetter(DeadLetter letter) {
                deadLetters.add(letter);
              }
            });
  }

  /** Logs the text with the virtual time in milliseconds. */
  final void note(Object what) {
    log.add(what + "@" + sim.elapsed().toMillis());
  }

  final Step noting(Object what) {
    return context -> note(what);
  }

  final ActorRef<Step> obedient(String name) {
    return app.start(Actors.obedient(name));
  }

  /** Returns the spec of an actor that runs the step in {@code onStart}, and then obeys. */
  static ActorSpec<Step> startingWith(String name, Step start) {
    return ActorSpec.of(
        name,
        () ->
            new Actor<Step>() {
              @Override
              public void onStart(Context<Step> context) throws Exception {
                start.run(context);
              }

              @Override
              public void receive(Step step, Context<Step> context) throws Exception {
                step.run(context);
              }
            });
  }

  static CompletableFuture<String> ask(ActorRef<Step> actor, Function<Reply<String>, Step> step) {
    return actor.ask(step, HOUR);
  }

  /** Returns the snapshot of one of the supervisor's children. */
  final Snapshot view(String name) {
    return sim.system().snapshot().children().stream()
        .flatMap(child -> child.children().stream())
        .filter(child -> child.path().equals("/app/" + name))
        .findFirst()
        .orElseThrow();
  }

  final List<DeadLetter.Reason> reasons() {
    return deadLetters.stream().map(DeadLetter::reason).toList();
  }

  static <X extends Throwable> X failureOf(Class<X> type, CompletableFuture<?> future) {
    assertTrue(future.isDone(), "the future is still open");
    return assertInstanceOf(type, assertThrows(CompletionException.class, future::join).getCause());
  }

  final void assertLedger(long handled, long failed, long deadLettered) {
    Actors.assertLedger(sim, handled, failed, deadLettered);
  }
}
