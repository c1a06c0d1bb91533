package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Snapshot;
import dev.understudy.blocking.Blocking;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Actors that run the steps they are sent, and write down their starts and stops. */
final class Stage {
  /** A message that is its own handler. */
  interface Step {
    void run(Context<Step> context) throws Exception;
  }

  /** Holds a call, through interrupts, until the test lets it go. */
  static final class Hold implements Step {
    private final CountDownLatch entered = new CountDownLatch(1);
    private final CountDownLatch released = new CountDownLatch(1);

    @Override
    public void run(Context<Step> context) throws Exception {
      entered.countDown();
      Blocking.run(() -> Uninterruptibles.awaitUninterruptibly(released));
    }

    void awaitEntered() {
      until(() -> entered.getCount() == 0);
    }

    void release() {
      released.countDown();
    }
  }

  static final Duration HOUR = Duration.ofHours(1);
  static final Step NOTHING = context -> {};

  private final Queue<String> log = new ConcurrentLinkedQueue<>();

  static Step fail(Throwable cause) {
    return context -> {
      if (cause instanceof Error error) {
        throw error;
      }
      throw (Exception) cause;
    };
  }

  static Step crash() {
    return fail(new IOException("crash"));
  }

  /** Runs the step on the given calls, counted from 1, and nothing on the others. */
  static Step onCalls(Step step, Integer... calls) {
    AtomicInteger call = new AtomicInteger();
    return context ->
        (List.of(calls).contains(call.incrementAndGet()) ? step : NOTHING).run(context);
  }

  static CompletableFuture<Boolean> ask(ActorRef<Step> actor) {
    return actor.<Boolean>ask(reply -> context -> reply.complete(true), HOUR);
  }

  /** Returns once the actor has handled all that was sent before. It counts as one message. */
  static void ping(ActorRef<Step> actor) {
    assertTrue(ask(actor).join());
  }

  static void awaitState(ActorSystem system, String path, Snapshot.State state) {
    until(
        () ->
            system.snapshot().stream()
                .anyMatch(node -> node.path().equals(path) && node.state() == state));
  }

  Step note(String text) {
    return context -> log.add(text);
  }

  /** Returns an actor that logs "+name" as it starts and "-name" as it stops. */
  ActorSpec<Step> actor(String name) {
    return actor(name, NOTHING, NOTHING);
  }

  ActorSpec<Step> actor(String name, Step onStart, Step onStop) {
    return ActorSpec.of(
        name,
        () ->
            new Actor<Step>() {
              @Override
              public void onStart(Context<Step> context) throws Exception {
                log.add("+" + name);
                onStart.run(context);
              }

              @Override
              public void receive(Step step, Context<Step> context) throws Exception {
                step.run(context);
              }

              @Override
              public void onStop(Context<Step> context, Exit exit) throws Exception {
                log.add("-" + name);
                onStop.run(context);
              }
            });
  }

  /** Starts an actor for each name, in order, and leaves their starts out of the log. */
  List<ActorRef<Step>> start(Supervisor supervisor, String... names) {
    List<ActorRef<Step>> actors = Stream.of(names).map(n -> supervisor.start(actor(n))).toList();
    clear();
    return actors;
  }

  void clear() {
    log.clear();
  }

  /** Waits for as many entries as expected, checks them, and clears the log. */
  void expect(String entries) {
    int count = entries.isEmpty() ? 0 : entries.split(" ", -1).length;
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(1))
        .atMost(Rig.PATIENCE)
        .untilAsserted(() -> assertTrue(log.size() >= count, () -> log + " is not " + entries));
    assertEquals(entries, String.join(" ", log));
    clear();
  }
}
