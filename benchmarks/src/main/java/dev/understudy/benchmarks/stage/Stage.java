package dev.understudy.benchmarks.stage;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * An actor runtime. References and contexts are the runtime's own, unwrapped, and a measuring JVM
 * uses one implementation only, so the compiler inlines these calls. What remains is one adapter
 * object an actor, the same for all.
 *
 * @param <R> the runtime's actor reference
 */
public interface Stage<R> extends AutoCloseable {
  /** How long any wait may take before the run counts as hung. */
  Duration PATIENCE = Duration.ofSeconds(60);

  /** Starts one actor for each script. */
  List<R> spawnAll(List<? extends Script> scripts);

  /** Starts one actor. */
  default R spawn(Script script) {
    return spawnAll(List.of(script)).get(0);
  }

  /** Starts a child of the actor whose context this is. */
  R spawnChild(Object context, Script script);

  /** Starts an actor that its supervisor rebuilds, at once and without limit, when it throws. */
  default R spawnRestarting(Supplier<Script> factory) {
    throw new UnsupportedOperationException(getClass().getSimpleName() + " has no supervision");
  }

  /** Starts actors with no adapter and one field, which count down a latch that they are sent. */
  default List<R> spawnBare(int count) {
    return spawnAll(Stream.generate(Bare::new).limit(count).toList());
  }

  /** Returns the reference of the actor whose context this is. */
  R self(Object context);

  /** Sends a message. */
  void tell(R actor, Object message);

  /**
   * Sends the request that is built around a reply address, and waits for the answer. The peers get
   * a plain future with no timeout, which is less work than Pekko's ask pattern.
   */
  default Object ask(R actor, UnaryOperator<Object> request) {
    CompletableFuture<Object> answer = new CompletableFuture<>();
    tell(actor, request.apply(answer));
    return answer.join();
  }

  /** Answers an {@link #ask}. */
  @SuppressWarnings("unchecked") // made by ask
  default void reply(Object address, Object answer) {
    ((CompletableFuture<Object>) address).complete(answer);
  }

  /** Waits until an actor whose script is done has ended. */
  void awaitEnd(R actor) throws Exception;

  @Override
  void close();
}
