package dev.understudy.supervisor;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Counts the children, at any depth, that a {@link SupervisorService} has yet to see start. */
final class Startup {
  private final AtomicInteger pending = new AtomicInteger(1); // the one is the service's setup
  private final CompletableFuture<Optional<Throwable>> outcome = new CompletableFuture<>();

  /** Counts one more child. Returns false if the start is over. */
  boolean expect() {
    return pending.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  void arrive() {
    if (pending.decrementAndGet() == 0) {
      outcome.complete(Optional.empty());
    }
  }

  void fail(Throwable cause) {
    outcome.complete(Optional.of(cause));
  }

  /** Waits until all have arrived or one has failed, and returns that failure. */
  Optional<Throwable> await() {
    return outcome.join();
  }
}
