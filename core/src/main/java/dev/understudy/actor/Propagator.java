package dev.understudy.actor;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/**
 * Carries thread-bound context, such as a trace, from a message's sender to all that is done for
 * it: the handler, the report of its failure or loss, and the code that is chained on its ask.
 *
 * @param <T> the type of the captured context
 * @see ActorSystem.Builder#propagate
 */
public interface Propagator<T> {
  /** Returns the calling thread's context, or null if it has none. Runs on the sender's thread. */
  @Nullable T capture();

  /**
   * Makes the context current for one piece of that work. It may be called several times for one
   * message, on any thread.
   *
   * @param context what was captured; null if nothing was, as for hooks and timer ticks
   * @return what puts the thread's own context back, closed after the call even if that throws
   */
  AutoCloseable install(@Nullable T context);

  /**
   * Surrounds one call of a handler, to time or trace it. Runs once every propagator has installed
   * its context, and not for hooks. It must call {@link Call#proceed} once, on this thread; what
   * the handler throws is the actor's failure even if this method catches it.
   */
  default void around(Call<T> call) throws Exception {
    call.proceed();
  }

  /**
   * A call of a handler: an attempt at a message or a batch, or a step after an await. Not for
   * users to implement.
   *
   * @param <T> the type of the captured context
   */
  interface Call<T> {
    /** Returns the name of the system. */
    String system();

    /** Returns the actor's path. */
    String path();

    /** Returns the path with {@code *} for each pool's worker, key and anonymous actor in it. */
    String pathPattern();

    /** Returns the class name of the message, or of a batch's first. */
    String messageType();

    /** Returns what this propagator captured for the call's messages, in order, without nulls. */
    List<T> contexts();

    /** Runs the handler. */
    void proceed() throws Exception;
  }

  /** Returns the propagator for SLF4J's mapped diagnostic context. */
  static Propagator<?> mdc() {
    return new Propagator<Map<String, String>>() {
      @Override
      public @Nullable Map<String, String> capture() {
        return MDC.getCopyOfContextMap();
      }

      @Override
      public AutoCloseable install(@Nullable Map<String, String> context) {
        Map<String, String> before = capture();
        set(context);
        return () -> set(before);
      }

      private void set(@Nullable Map<String, String> context) {
        if (context == null) {
          MDC.clear();
        } else {
          MDC.setContextMap(context);
        }
      }
    };
  }
}
