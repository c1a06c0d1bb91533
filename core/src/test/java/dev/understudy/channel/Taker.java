package dev.understudy.channel;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Flow;

/** A subscriber that keeps what it gets, and requests only what its test tells it to. */
class Taker<T> implements Flow.Subscriber<T> {
  final CompletableFuture<Boolean> end = new CompletableFuture<>();
  private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
  private final Queue<T> items = new ConcurrentLinkedQueue<>();

  static <T> Taker<T> of(Flow.Publisher<T> publisher) {
    Taker<T> taker = new Taker<>();
    publisher.subscribe(taker);
    return taker;
  }

  void request(long count) {
    subscription.join().request(count);
  }

  void cancel() {
    subscription.join().cancel();
  }

  List<T> items() {
    return List.copyOf(items);
  }

  @Override
  public void onSubscribe(Flow.Subscription given) {
    subscription.complete(given);
  }

  @Override
  public void onNext(T item) {
    items.add(item);
  }

  @Override
  public void onError(Throwable cause) {
    end.completeExceptionally(cause);
  }

  @Override
  public void onComplete() {
    end.complete(true);
  }
}
