package dev.understudy.channel;

import static dev.understudy.channel.Numbers.failureOf;
import static dev.understudy.channel.Numbers.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ActorFlowsTest {
  @RegisterExtension final Rig rig = new Rig();

  private final ActorSystem system = rig.system();
  private final Queue<Integer> handled = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<Boolean> released = new CompletableFuture<>();
  private final CompletableFuture<Flows.Outlet<Integer>> opened = new CompletableFuture<>();
  private final Flow.Publisher<Integer> publisher = Flows.publisher(system, opened::complete);
  private final Exception broken = new IOException("broken");

  @Test
  void aFullMailboxPausesTheFeedWhichThenDeliversEverythingInOrder() throws Exception {
    Flows.Feed<Integer> feed = Flows.subscriber(system, system.spawn(held()));
    Numbers numbers = Numbers.to(feed, 1_000);
    awaitState(Snapshot.State.WAITING);
    assertEquals(64, numbers.given.get());

    released.complete(true);

    assertEquals(1_000, feed.completion().get());
    rig.assertLedger(2_000);
    assertEquals(upTo(1_000), List.copyOf(handled));
  }

  @Test
  void aSubmissionPublisherFeedsAnAdaptedReference() throws Exception {
    released.complete(true);
    ActorRef<String> target = system.spawn(held()).adapt(Integer::valueOf);
    Flows.Feed<String> feed = Flows.subscriber(system, target);
    try (SubmissionPublisher<String> source = new SubmissionPublisher<>()) {
      source.subscribe(feed);
      upTo(5_000).forEach(number -> source.submit(number.toString()));
    }
    assertEquals(5_000, feed.completion().get());
    system.close();
    assertEquals(upTo(5_000), List.copyOf(handled));
  }

  @Test
  void aPublishersErrorComesAfterItsItems() {
    Flows.Feed<Integer> feed = Flows.subscriber(system, system.spawn(held()));
    Numbers.to(feed, 1_000);
    awaitState(Snapshot.State.WAITING);
    feed.onError(broken);
    released.complete(true);
    assertSame(broken, failureOf(feed.completion()));
    system.close();
    assertEquals(upTo(64), List.copyOf(handled));
  }

  @Test
  void whenTheTargetStopsEveryItemIsHandledOrADeadLetter() {
    ActorRef<Integer> target = system.spawn(held());
    Flows.Feed<Integer> feed = Flows.subscriber(system, target);
    Numbers numbers = Numbers.to(feed, 1_000);
    awaitState(Snapshot.State.WAITING);
    target.stop();
    released.complete(true);

    assertTrue(failureOf(feed.completion()).getMessage().contains("/target"));
    assertTrue(numbers.cancelled);
    system.close();
    assertEquals(upTo(numbers.given.get()), Stream.concat(handled.stream(), dead()).toList());
  }

  @Test
  void aTargetThatEndsCancelsAnIdlePublisher() {
    ActorRef<Integer> target = system.spawn(held());
    Flows.Feed<Integer> feed = Flows.subscriber(system, target);
    try (SubmissionPublisher<Integer> source = new SubmissionPublisher<>()) {
      source.subscribe(feed);
      target.stop();
      assertTrue(failureOf(feed.completion()).getMessage().contains("/target ended"));
      Rig.until(() -> !source.hasSubscribers());
    }
  }

  @Test
  void anActorThatFeedsItselfGetsThePipedCountAfterTheLastItem() {
    ActorSpec<Integer> spec =
        ActorSpec.of(
            () ->
                (item, context) -> {
                  if (item >= 0) {
                    handled.add(item);
                  } else {
                    Flows.Feed<Integer> feed = Flows.subscriber(context.system(), context.self());
                    context.pipe(feed.completion(), (count, failure) -> count.intValue());
                    Numbers.to(feed, 500);
                  }
                });
    system.spawn(spec.withCapacity(2)).tell(-1);
    Rig.until(() -> handled.size() == 501);
    assertEquals(upTo(501), List.copyOf(handled));
  }

  @Test
  void aTargetThatRejectsAnItemFailsTheFeed() {
    Flows.Feed<Integer> feed =
        Flows.subscriber(system, system.spawn(held().withOverflow(Overflow.REJECT)));
    Numbers.to(feed, 10);
    assertTrue(failureOf(feed.completion()).getMessage().contains("refused an item"));
  }

  @Test
  void aCloseInMidStreamFailsTheFeedAndDrainsWhatWasRequested() {
    Flows.Feed<Integer> feed = Flows.subscriber(system, system.spawn(held()));
    Numbers numbers = Numbers.to(feed, Integer.MAX_VALUE);
    released.complete(true);
    Rig.until(() -> handled.size() > 200);
    system.close();

    assertTrue(failureOf(feed.completion()).getMessage().contains("before the end"));
    assertTrue(numbers.cancelled);
    assertEquals(upTo(numbers.given.get()), Stream.concat(handled.stream(), dead()).toList());
  }

  @Test
  void cancellingTheFutureCancelsThePublisher() {
    Flows.Feed<Integer> feed = Flows.subscriber(system, system.spawn(held()));
    Numbers numbers = Numbers.to(feed, Integer.MAX_VALUE);
    released.complete(true);
    feed.completion().cancel(false);
    Rig.until(() -> numbers.cancelled);
  }

  @Test
  void aSubscriptionAfterTheEndOfTheSystemFailsAtOnce() {
    Flows.Feed<Integer> feed = Flows.subscriber(system, system.spawn(held()));
    system.close();
    assertTrue(Numbers.to(feed, 1).cancelled);
    assertInstanceOf(IllegalStateException.class, failureOf(feed.completion()));
    assertInstanceOf(IllegalStateException.class, failureOf(Taker.of(publisher).end));
  }

  @Test
  void anOutletWithoutDemandFillsAndThenDrainsBeforeItCompletes() throws Exception {
    Taker<Integer> taker = Taker.of(publisher);
    ActorRef<Integer> outlet = opened.get().ref();
    outlet.tell(0);
    awaitState(Snapshot.State.AWAITING);
    int sent = 1;
    while (outlet.offer(sent) == SendResult.ACCEPTED) {
      sent++;
    }
    assertEquals(1_025, sent);
    opened.get().complete();
    assertEquals(List.of(), taker.items());

    taker.request(sent);

    taker.end.get();
    assertEquals(upTo(sent), taker.items());
    rig.assertLedger(sent);
  }

  @Test
  void aFailureComesAfterTheQueuedItems() throws Exception {
    Taker<Integer> taker = Taker.of(publisher);
    upTo(3).forEach(opened.get().ref()::tell);
    opened.get().fail(broken);
    taker.request(3);
    assertSame(broken, failureOf(taker.end));
    assertEquals(upTo(3), taker.items());
  }

  @Test
  void aCancelFromOnNextMakesDeadLettersOfTheRestAndInterruptsNobody() throws Exception {
    CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
    Taker<Integer> taker =
        new Taker<>() {
          @Override
          public void onNext(Integer item) {
            cancel();
            interrupted.complete(Thread.currentThread().isInterrupted());
          }
        };
    publisher.subscribe(taker);
    ActorRef<Integer> outlet = opened.get().ref();
    upTo(5).forEach(outlet::tell);
    taker.request(5);
    outlet.termination().get();

    assertFalse(interrupted.get());
    assertFalse(outlet.tell(5));
    rig.assertLedger(6);
    assertEquals(upTo(6).subList(1, 6), dead().toList());
    assertFalse(taker.end.isDone());
  }

  @Test
  void aCancelAccountsForTheItemThatAwaitsDemand() throws Exception {
    Taker<Integer> taker = Taker.of(publisher);
    upTo(3).forEach(opened.get().ref()::tell);
    awaitState(Snapshot.State.AWAITING);
    taker.cancel();
    rig.assertLedger(3);
    assertEquals(upTo(3), dead().toList());
  }

  @Test
  void anOutletThatTheSystemClosesNeverLooksComplete() throws Exception {
    Taker<Integer> taker = Taker.of(publisher);
    taker.request(1);
    opened.get().ref().tell(0);
    system.close();
    opened.get().complete();
    assertTrue(failureOf(taker.end).getMessage().contains("before the end"));
    assertEquals(upTo(1), taker.items());
  }

  @Test
  void aDeadlineEndsACompletedOutletThatNobodyReadsWithAnError() throws Exception {
    Taker<Integer> taker = Taker.of(publisher);
    upTo(3).forEach(opened.get().ref()::tell);
    opened.get().complete();
    assertFalse(system.shutdown(Duration.ZERO).isClean());
    assertInstanceOf(IllegalStateException.class, failureOf(taker.end));
    rig.assertLedger(3);
  }

  @Test
  void whatTheSourceOrTheSubscriberThrowsIsTheStreamsError() throws Exception {
    RuntimeException bug = new IllegalStateException("bug");
    Flow.Publisher<Integer> faulty =
        Flows.publisher(
            system,
            outlet -> {
              throw bug;
            });
    assertSame(bug, failureOf(Taker.of(faulty).end));

    Taker<Integer> taker =
        new Taker<>() {
          @Override
          public void onNext(Integer item) {
            throw bug;
          }
        };
    publisher.subscribe(taker);
    upTo(3).forEach(opened.get().ref()::tell);
    taker.request(3);
    assertSame(bug, failureOf(taker.end));
    rig.assertLedger(3);
    assertEquals(1, system.totals().failed());
  }

  @Test
  void aContextIsRefusedAsTheParent() throws Exception {
    ActorRef<Integer> actor =
        system.spawn(
            ActorSpec.of(() -> (item, context) -> Flows.subscriber(context, context.self())));
    actor.tell(1);
    Throwable refusal = actor.termination().get().failure().orElseThrow();
    assertTrue(refusal.getMessage().contains("context.system()"), refusal::toString);
  }

  private ActorSpec<Integer> held() {
    return ActorSpec.<Integer>of(
            "target", () -> (item, context) -> context.await(released, go -> handled.add(item)))
        .withCapacity(2);
  }

  private void awaitState(Snapshot.State state) {
    Rig.until(() -> system.snapshot().stream().anyMatch(node -> node.state() == state));
  }

  private Stream<Integer> dead() {
    return rig.events.deadLetters().stream()
        .map(DeadLetter::message)
        .map(Integer.class::cast)
        .sorted();
  }
}
