package dev.understudy.runtime.log;

import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * The library's only way to log. The back end is other people's code, so a {@link LogWriter} calls
 * it, with the caller's MDC and context class loader. No method here throws. Without a back end,
 * the lines go to {@link StandardError}.
 *
 * <p>The caller waits for its line while the log keeps up, so that a line normally precedes what
 * follows from its event. Once the log is a tenth of a second behind, nobody waits.
 */
public final class Log {
  private static final long LINE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final LogWriter WRITER = new LogWriter(LoggerFactory.getLogger(Log.class));
  private static final ThreadLocal<@Nullable Boolean> HURRIED = new ThreadLocal<>();

  private final Logger logger;

  /** Whether the last line's level was off. Asking the back end now could block the caller. */
  private volatile boolean muted;

  private Log(Logger logger) {
    this.logger = logger;
  }

  /** Returns the log that is named after the class. */
  public static Log of(Class<?> type) {
    return new Log(LoggerFactory.getLogger(type));
  }

  /** From now on, the calling thread does not wait for its lines at all. */
  public static void neverWait() {
    HURRIED.set(true);
  }

  /** Waits for the lines so far, unless the log is, or falls, this far behind. */
  public static void flush(long nanos) {
    WRITER.flush(nanos);
  }

  /** As {@link Logger#warn(String, Object...)}. The values are printed on another thread. */
  public void warn(String format, @Nullable Object... values) {
    submit(Runnable::run, false, format, values);
  }

  /** As {@link Logger#error(String, Object...)}. The values are printed on another thread. */
  public void error(String format, @Nullable Object... values) {
    submit(Runnable::run, true, format, values);
  }

  /** As {@link #warn}, inside a context that runs the writing in place, on the log's thread. */
  public void warnWithin(Executor scope, String format, @Nullable Object... values) {
    submit(scope, false, format, values);
  }

  /** As {@link #error}, inside a context that runs the writing in place, on the log's thread. */
  public void errorWithin(Executor scope, String format, @Nullable Object... values) {
    submit(scope, true, format, values);
  }

  private void submit(Executor scope, boolean error, String format, @Nullable Object[] values) {
    try {
      Map<String, String> context = MDC.getCopyOfContextMap();
      Thread caller = Thread.currentThread();
      String name = caller.getName();
      ClassLoader loader = caller.getContextClassLoader();
      WRITER.add(
          () -> {
            Thread.currentThread().setName("log of " + name);
            Thread.currentThread().setContextClassLoader(loader);
            MDC.setContextMap(context == null ? Map.of() : context);
            scope.execute(() -> write(error, format, values));
          },
          HURRIED.get() == null && !muted ? LINE_NANOS : 0);
    } catch (Throwable lost) {
      // The heap or the stack is full, and there is nowhere to say so.
    }
  }

  private void write(boolean error, String format, @Nullable Object[] values) {
    try {
      print(error, format, values);
      boolean enabled = error ? logger.isErrorEnabled() : logger.isWarnEnabled();
      muted = !enabled && !StandardError.isTheLog();
    } catch (Throwable e) {
      // An exception can throw from its own methods while it is printed.
      int last = values.length - 1;
      if (last >= 0 && values[last] instanceof Throwable cause) {
        values[last] = cause.getClass().getName();
        print(error, format + " (its {} could not be printed)", values);
      }
    }
  }

  private void print(boolean error, String format, @Nullable Object[] values) {
    StandardError.printOrLog(logger, error, format, values);
  }
}
