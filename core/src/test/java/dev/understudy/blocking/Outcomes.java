package dev.understudy.blocking;

import java.nio.channels.CompletionHandler;
import java.util.concurrent.CompletableFuture;

/** Puts the outcome of an operation into the future that is its attachment. */
final class Outcomes implements CompletionHandler<Integer, CompletableFuture<Integer>> {
  volatile Thread thread;

  @Override
  public void completed(Integer result, CompletableFuture<Integer> outcome) {
    thread = Thread.currentThread();
    outcome.complete(result);
  }

  @Override
  public void failed(Throwable cause, CompletableFuture<Integer> outcome) {
    outcome.completeExceptionally(cause);
  }
}
