package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Gives one subscriber 0, 1, 2 and so on, on the thread that requests them. */
final class Numbers implements Flow.Subscription {
  final AtomicInteger given = new AtomicInteger();
  volatile boolean cancelled;
  private final Flow.Subscriber<Integer> subscriber;
  private final int count;
  private boolean ended;

  private Numbers(Flow.Subscriber<Integer> subscriber, int count) {
    this.subscriber = subscriber;
    this.count = count;
  }

  static Numbers to(Flow.Subscriber<Integer> subscriber, int count) {
    Numbers numbers = new Numbers(subscriber, count);
    subscriber.onSubscribe(numbers);
    return numbers;
  }

  static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  static Throwable failureOf(CompletableFuture<?> future) {
    return assertThrows(ExecutionException.class, future::get).getCause();
  }

  @Override
  public void request(long items) {
    for (long i = 0; i < items && given.get() < count && !cancelled; i++) {
      subscriber.onNext(given.getAndIncrement());
    }
    if (given.get() == count && !ended) {
      ended = true;
      subscriber.onComplete();
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
  }
}
