package dev.understudy.channel;

import static dev.understudy.channel.Numbers.failureOf;
import static dev.understudy.channel.Numbers.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.SendResult;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SubmissionPublisher;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Most cases run on the test's thread alone, which shows that no wait holds a thread. */
class ChannelFlowsTest {
  private static final Executor HERE = Runnable::run;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Channel<Integer> channel = Channel.bounded(3);
  private final Exception broken = new IOException("broken");

  @AfterEach
  void stopThreads() {
    threads.shutdownNow();
  }

  @Test
  void aFullChannelStopsTheRequestsAndEachTakeAllowsOneMore() {
    Flows.Feed<Integer> feed = Flows.subscriber(channel.sender(), HERE);
    Numbers numbers = Numbers.to(feed, 10);
    assertEquals(4, numbers.given.get());
    assertEquals(0, channel.receiver().poll());
    assertEquals(5, numbers.given.get());
    assertEquals(upTo(10).subList(1, 10), channel.receiver().stream().toList());
    assertEquals(10, feed.completion().getNow(null));
  }

  @Test
  void aPublishersErrorComesAfterItsItems() {
    Flows.Feed<Integer> feed = Flows.subscriber(channel.sender(), HERE);
    Numbers.to(feed, 10);
    feed.onError(broken);
    upTo(4).forEach(number -> assertEquals(number, channel.receiver().poll()));
    assertSame(
        broken, assertThrows(ChannelClosedException.class, channel.receiver()::poll).getCause());
    assertSame(broken, failureOf(feed.completion()));
  }

  @Test
  void aReceiverThatGoesCancelsAPublisherThatIsWaitingOrIdle() {
    Flows.Feed<Integer> waiting = Flows.subscriber(channel.sender(), HERE);
    Numbers numbers = Numbers.to(waiting, 10);
    try (SubmissionPublisher<Integer> quiet = new SubmissionPublisher<>(HERE, 1)) {
      Flows.Feed<Integer> idle = Flows.subscriber(channel.sender(), HERE);
      quiet.subscribe(idle);

      assertEquals(upTo(3), channel.receiver().cancel());

      assertTrue(numbers.cancelled);
      assertFalse(quiet.hasSubscribers());
      assertInstanceOf(ChannelClosedException.class, failureOf(waiting.completion()));
      assertInstanceOf(ChannelClosedException.class, failureOf(idle.completion()));
    }
  }

  @Test
  void cancellingTheFutureCancelsThePublisherAndFailsTheChannel() {
    Flows.Feed<Integer> feed = Flows.subscriber(channel.sender(), HERE);
    Numbers numbers = Numbers.to(feed, 10);
    feed.completion().cancel(false);
    assertTrue(numbers.cancelled);
    assertInstanceOf(
        CancellationException.class,
        assertThrows(ChannelClosedException.class, () -> channel.receiver().forEach(item -> {}))
            .getCause());
  }

  @Test
  void aSubscriberTakesOnlyWhatItRequestedAndLeavesTheRestWhenItCancels() {
    upTo(3).forEach(channel.sender()::offer);
    Taker<Integer> taker = Taker.of(Flows.publisher(channel.receiver(), HERE));
    assertEquals(3, channel.receiver().size());
    taker.request(2);
    taker.cancel();
    taker.request(1);
    assertEquals(upTo(2), taker.items());
    assertFalse(channel.sender().isClosed());
    assertEquals(2, channel.receiver().poll());
  }

  @Test
  void theEndAndAFailureNeedNoRequest() {
    Taker<Integer> taker = Taker.of(Flows.publisher(channel.receiver(), HERE));
    channel.sender().fail(broken);
    assertSame(broken, failureOf(taker.end));
  }

  @Test
  void aSubscriberThatCancelsAsItIsWokenPassesTheWakeUpOn() {
    Queue<Runnable> later = new ArrayDeque<>();
    Taker<Integer> first = Taker.of(Flows.publisher(channel.receiver(), later::add));
    later.remove().run();
    first.request(1);
    later.remove().run();
    Taker<Integer> second = Taker.of(Flows.publisher(channel.receiver(), HERE));
    second.request(1);

    channel.sender().offer(7);
    first.cancel();
    later.remove().run();

    assertEquals(List.of(), first.items());
    assertEquals(List.of(7), second.items());
  }

  @Test
  void anItemThatWasHandedOverBeforeACancelStillArrives() {
    Channel<Integer> meeting = Channel.rendezvous();
    Queue<Runnable> later = new ArrayDeque<>();
    Taker<Integer> taker = Taker.of(Flows.publisher(meeting.receiver(), later::add));
    later.remove().run();
    taker.request(1);
    later.remove().run();
    assertEquals(SendResult.ACCEPTED, meeting.sender().offer(7));
    taker.cancel();
    later.remove().run();
    assertEquals(List.of(7), taker.items());
  }

  @Test
  void aSubscriberThatThrowsIsToldAndLeavesTheOtherItems() {
    upTo(3).forEach(channel.sender()::offer);
    RuntimeException bug = new IllegalStateException("bug");
    Taker<Integer> taker =
        new Taker<>() {
          @Override
          public void onNext(Integer item) {
            throw bug;
          }
        };
    Flows.publisher(channel.receiver(), HERE).subscribe(taker);
    taker.request(3);
    assertSame(bug, failureOf(taker.end));
    assertEquals(List.of(1, 2), channel.receiver().cancel());
  }

  @Test
  void anExecutorThatRefusesFailsTheStreamAndNotTheOtherSide() {
    threads.shutdown();
    Flows.Feed<Integer> feed = Flows.subscriber(channel.sender(), threads);
    Numbers numbers = Numbers.to(feed, 10);
    assertEquals(0, channel.receiver().poll());
    assertInstanceOf(RejectedExecutionException.class, failureOf(feed.completion()));
    assertTrue(numbers.cancelled);

    Taker<Integer> taker = Taker.of(Flows.publisher(channel.receiver(), threads));
    assertInstanceOf(RejectedExecutionException.class, failureOf(taker.end));
    assertEquals(List.of(1, 2), channel.receiver().cancel());
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "ONE", "SEVERAL_SEGMENTS", "UNBOUNDED"})
  void severalPublishersAndSubscribersShareAChannelAndLoseNothing(Kind kind) throws Exception {
    int each = 2_000;
    Channel<Integer> shared = kind.create();
    Flow.Publisher<Integer> out = Flows.publisher(shared.receiver(), threads);
    List<Taker<Integer>> takers = List.of(Taker.of(out), Taker.of(out));
    takers.forEach(taker -> taker.request(Long.MAX_VALUE));
    List<Sender<Integer>> senders = shared.sender().counted(2);
    try (SubmissionPublisher<Integer> even = new SubmissionPublisher<>(threads, 4);
        SubmissionPublisher<Integer> odd = new SubmissionPublisher<>(threads, 4)) {
      even.subscribe(Flows.subscriber(senders.get(0), threads));
      odd.subscribe(Flows.subscriber(senders.get(1), threads));
      for (int i = 0; i < each; i++) {
        even.submit(2 * i);
        odd.submit(2 * i + 1);
      }
    }
    List<Integer> all = new ArrayList<>();
    for (Taker<Integer> taker : takers) {
      taker.end.get();
      List<Integer> evens = taker.items().stream().filter(item -> item % 2 == 0).toList();
      assertEquals(evens.stream().sorted().toList(), evens);
      all.addAll(taker.items());
    }
    assertEquals(upTo(2 * each), all.stream().sorted().toList());
  }

  @Test
  void aTickChannelIsRefused() {
    Exception refusal =
        assertThrows(
            IllegalArgumentException.class,
            () -> Flows.publisher(Channel.ticks(Duration.ofSeconds(1)), HERE));
    assertTrue(refusal.getMessage().contains("Context.every"));
  }
}
