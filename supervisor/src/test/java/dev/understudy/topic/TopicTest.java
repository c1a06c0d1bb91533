package dev.understudy.topic;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TopicTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Topic<Integer> topic = Topic.create(rig.system(), "numbers");

  private static <M> ActorSpec<M> collecting(String name, Queue<M> into) {
    return ActorSpec.of(name, () -> (message, context) -> into.add(message));
  }

  private void settle() throws InterruptedException {
    assertTrue(rig.system().awaitIdle(PATIENCE));
  }

  @Test
  void theManualsExample() throws Exception {
    ActorSystem system = rig.system();
    Queue<Integer> charted = new ConcurrentLinkedQueue<>();
    Queue<String> audited = new ConcurrentLinkedQueue<>();
    ActorRef<Integer> chart = system.spawn(collecting("chart", charted));
    ActorRef<String> audit = system.spawn(collecting("audit", audited));
    Topic<Integer> prices = Topic.create(system, "prices");
    prices.subscribe(chart);
    prices.subscribe(audit.<Integer>adapt(price -> "price " + price));

    prices.publish(42);
    boolean finished = system.awaitIdle(Duration.ofSeconds(30));
    assertTrue(finished);
    assertEquals(List.of(42), List.copyOf(charted));
    assertEquals(List.of("price 42"), List.copyOf(audited));
  }

  @Test
  void eachSubscriberGetsEachMessageOnceInEachPublishersOrder() throws Exception {
    List<Queue<Integer>> got = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      got.add(new ConcurrentLinkedQueue<>());
      topic.subscribe(rig.system().spawn(collecting("s" + i, got.get(i)).withCapacity(4)));
    }
    Thread odd = new Thread(() -> IntStream.range(0, 2_000).forEach(n -> topic.publish(2 * n + 1)));
    odd.start();
    IntStream.range(0, 2_000).forEach(n -> topic.publish(2 * n));
    odd.join();
    rig.assertLedger(3 * 4_000);
    for (Queue<Integer> each : got) {
      for (int first : List.of(0, 1)) {
        assertEquals(
            IntStream.range(0, 2_000).mapToObj(n -> 2 * n + first).toList(),
            each.stream().filter(n -> n % 2 == first).toList());
      }
    }
  }

  @Test
  void aFullSubscriberHoldsThePublisherButNotAnIdleOneBehindIt() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    Actor<Integer> slow = (number, context) -> release.await();
    ActorRef<Integer> full =
        rig.system()
            .spawn(ActorSpec.of("full", () -> slow).withCapacity(1).withLane(Lane.blocking()));
    full.tell(0);
    full.tell(0);
    AtomicInteger conversions = new AtomicInteger();
    Queue<Integer> got = new ConcurrentLinkedQueue<>();
    topic.subscribe(full.<Integer>adapt(n -> conversions.incrementAndGet()));
    topic.subscribe(rig.system().spawn(collecting("idle", got)));
    Thread publisher = new Thread(() -> topic.publish(1));
    publisher.start();
    until(() -> got.size() == 1 && publisher.getState() != Thread.State.RUNNABLE);
    assertTrue(publisher.isAlive());
    release.countDown();
    publisher.join();
    assertEquals(1, conversions.get());
    rig.assertLedger(4);
  }

  @Test
  void subscribingAgainInEachOnStartOnlyReplacesTheAdapter() throws Exception {
    Queue<String> got = new ConcurrentLinkedQueue<>();
    AtomicInteger starts = new AtomicInteger();
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    ActorRef<String> actor =
        app.start(
            ActorSpec.of(
                "subscriber",
                () ->
                    new Actor<String>() {
                      @Override
                      public void onStart(Context<String> context) {
                        int start = starts.incrementAndGet();
                        topic.subscribe(context.self().<Integer>adapt(n -> start + ":" + n));
                      }

                      @Override
                      public void receive(String text, Context<String> context) {
                        got.add(text);
                      }
                    }));
    topic.publish(7);
    app.restart(actor).join();
    topic.publish(8);
    rig.assertLedger(2);
    assertEquals(List.of("1:7", "2:8"), List.copyOf(got));
  }

  @Test
  void aPoolIsOneSubscriberAndACancelledOneGetsNoMore() {
    Queue<Integer> got = new ConcurrentLinkedQueue<>();
    Cancellable subscription =
        topic.subscribe(Pool.create(rig.system(), collecting("w", got), 3, Routing.roundRobin()));
    topic.publish(1);
    assertTrue(subscription.cancel());
    assertFalse(subscription.cancel());
    topic.publish(2);
    rig.assertLedger(1);
    assertEquals(List.of(1), List.copyOf(got));
  }

  @Test
  void subscribersThatEndAreCollectedWithNoFurtherPublish() throws Exception {
    List<WeakReference<ActorRef<Integer>>> all = new ArrayList<>();
    for (int i = 0; i < 100_000; i++) {
      all.add(subscribeOne(i));
    }
    topic.publish(1);
    all.forEach(subscriber -> subscriber.get().stop());
    settle();
    until(
        () -> {
          System.gc();
          return all.stream().allMatch(subscriber -> subscriber.get() == null);
        });
    topic.publish(2);
    rig.assertLedger(100_000);
  }

  private WeakReference<ActorRef<Integer>> subscribeOne(int number) {
    ActorRef<Integer> subscriber =
        rig.system().spawn(ActorSpec.of("s" + number, () -> (message, context) -> {}));
    topic.subscribe(subscriber);
    return new WeakReference<>(subscriber);
  }

  @Test
  void anAdapterThatThrowsCostsNoOtherItsCopy() {
    Queue<Integer> got = new ConcurrentLinkedQueue<>();
    topic.subscribe(rig.system().spawn(collecting("dividing", got)).<Integer>adapt(n -> 1 / n));
    topic.subscribe(
        rig.system()
            .spawn(collecting("asserting", got))
            .<Integer>adapt(
                n -> {
                  throw new AssertionError();
                }));
    topic.subscribe(rig.system().spawn(collecting("plain", got)));
    Exception thrown = assertThrows(ArithmeticException.class, () -> topic.publish(0));
    assertInstanceOf(AssertionError.class, thrown.getSuppressed()[0]);
    rig.assertLedger(1);
    assertEquals(List.of(0), List.copyOf(got));
  }

  @Test
  void servesAPublisherThatDrainsAfterItAndReportsWhatComesAfterTheEnd() {
    Queue<Integer> got = new ConcurrentLinkedQueue<>();
    ActorRef<Integer> subscriber = rig.system().spawn(collecting("subscriber", got));
    CompletableFuture<Topic<Integer>> newest = new CompletableFuture<>();
    rig.system()
        .spawn(
            ActorSpec.of(
                "publisher",
                () ->
                    new Actor<Integer>() {
                      @Override
                      public void receive(Integer number, Context<Integer> context) {}

                      @Override
                      public void onStop(Context<Integer> context, Exit exit) {
                        newest.join().publish(1);
                      }
                    }));
    newest.complete(Topic.create(rig.system(), "newest"));
    newest.join().subscribe(subscriber);
    assertTrue(rig.system().shutdown(PATIENCE).isClean());
    assertEquals(List.of(1), List.copyOf(got));
    newest.join().publish(2);
    DeadLetter letter = rig.events.deadLetters().get(0);
    assertEquals(List.of("/newest", 2), List.of(letter.path(), letter.message()));
  }

  @Test
  void outlastsAGroupRestartAndManyStopWithoutRecursion() throws Exception {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    Topic<Integer> inner = Topic.create(app, "inner");
    Queue<Integer> got = new ConcurrentLinkedQueue<>();
    inner.subscribe(
        app.spawn(ActorSpec.<Integer>of("dividing", () -> (n, context) -> got.add(6 / n))));
    inner.publish(0);
    inner.publish(2);
    settle();
    assertEquals(List.of(3), List.copyOf(got));
    IntStream.range(0, 20_000).forEach(i -> Topic.create(rig.system(), "topic-" + i));
    rig.assertLedger(2);
  }

  @Test
  void hasANameOfItsOwnAndRefusesBadInput() {
    assertEquals(Snapshot.Kind.TOPIC, rig.system().snapshot().children().get(0).kind());
    assertThrows(IllegalArgumentException.class, () -> Topic.create(rig.system(), "numbers"));
    assertThrows(IllegalArgumentException.class, () -> Topic.create(rig.system(), "a/b"));
    assertThrows(NullPointerException.class, () -> topic.publish(null));
    assertThrows(NullPointerException.class, () -> topic.subscribe(null));
    rig.system().close();
    assertThrows(IllegalStateException.class, () -> Topic.create(rig.system(), "late"));
  }
}
