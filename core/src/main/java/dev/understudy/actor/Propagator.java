package dev.understudy.actor;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/**
 * Carries thread-bound context, such as a trace, from a message's sender to its handler.
 *
 * @param <T> the type of the captured context
 * @see ActorSystem.Builder#propagate
 */
public interface Propagator<T> {
  /** Returns the calling thread's context, or null if it has none. Runs on the sender's thread. */
  @Nullable T capture();

  /**
   * Makes the context current for one call into an actor.
   *
   * @param context what was captured; null if nothing was, as for hooks and timer ticks
   * @return what puts the thread's own context back, closed after the call even if that throws
   */
  AutoCloseable install(@Nullable T context);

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
