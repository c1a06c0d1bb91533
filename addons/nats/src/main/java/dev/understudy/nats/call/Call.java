package dev.understudy.nats.call;

import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.stream.Publication;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** A message whose sender waits for an answer: an ask, or an item of a map. */
public final class Call {
  private final @Nullable Publication publication;
  private final CompletableFuture<Answer> answer;
  private final CompletableFuture<?> withdrawal;

  /** Cancelling {@code answer} has {@code remove} take the message back out, once it is stored. */
  Call(
      Publication publication,
      CompletableFuture<Answer> answer,
      LongFunction<CompletableFuture<?>> remove) {
    CompletableFuture<Long> stored = publication.stored();
    this.publication = publication;
    this.answer = answer;
    this.withdrawal =
        answer
            .handle((value, failure) -> answer.isCancelled())
            .thenCompose(
                cancelled ->
                    cancelled
                        ? stored.thenCompose(
                            sequence -> CompletableFuture.allOf(remove.apply(sequence)))
                        : CompletableFuture.completedFuture(null));
    var unused =
        stored.whenComplete(
            (sequence, failure) -> {
              if (failure != null) {
                fail(failure);
              }
            });
  }

  /** A call that failed before anything was sent. */
  Call(RuntimeException cause) {
    this.publication = null;
    this.answer = CompletableFuture.failedFuture(cause);
    this.withdrawal = CompletableFuture.completedFuture(null);
  }

  /** Null if nothing was sent. */
  @Nullable Publication publication() {
    return publication;
  }

  /** The first answer to arrive. Completes on one of the connection's threads. */
  CompletableFuture<Answer> answer() {
    return answer;
  }

  /** Stops waiting, and leaves the message in the inbox if it is there. */
  void fail(Throwable cause) {
    answer.completeExceptionally(cause);
  }

  /** Stops waiting and, unless it has been answered, tries once to take the message back out. */
  CompletableFuture<?> withdraw() {
    answer.cancel(false);
    return withdrawal;
  }
}
