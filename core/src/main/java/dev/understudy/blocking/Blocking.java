package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.scheduling.Runner;
import org.jspecify.annotations.Nullable;

/**
 * Blocking sections: code that may block, run in place, while another thread takes over the other
 * actors of this one. The calling actor handles nothing else meanwhile, so the code may use its
 * fields. Sections nest. On a thread that is not running an actor, the code simply runs.
 *
 * <p>{@code ActorSystem.Builder.maxBlockingThreads} caps how many threads are replaced at once. At
 * the cap a section still runs at once and in place, but nothing replaces its thread. Neither is
 * the thread of a pinned lane or of an executor of your own replaced.
 */
public final class Blocking {
  private Blocking() {}

  /**
   * Code with a result.
   *
   * @param <T> the type of the result
   * @param <E> what it may throw
   */
  @FunctionalInterface
  public interface Computation<T extends @Nullable Object, E extends Exception> {
    /** Runs the code. */
    T call() throws E;
  }

  /**
   * Code without a result.
   *
   * @param <E> what it may throw
   */
  @FunctionalInterface
  public interface Action<E extends Exception> {
    /** Runs the code. */
    void run() throws E;
  }

  /** Runs the code as a blocking section, and returns or throws what it does. */
  public static <T extends @Nullable Object, E extends Exception> T call(Computation<T, E> code)
      throws E {
    checkNotNull(code, "code must not be null");
    Runner runner = Runner.current();
    if (runner == null) {
      return code.call();
    }
    try {
      runner.beginSection();
      return code.call();
    } finally {
      runner.endSection();
    }
  }

  /** Runs the code as a blocking section, and throws what it does. */
  public static <E extends Exception> void run(Action<E> code) throws E {
    checkNotNull(code, "code must not be null");
    Blocking.<Boolean, E>call(
        () -> {
          code.run();
          return true;
        });
  }
}
