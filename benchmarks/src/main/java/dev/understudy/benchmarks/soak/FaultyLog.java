package dev.understudy.benchmarks.soak;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.ILoggerFactory;
import org.slf4j.IMarkerFactory;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.slf4j.event.Level;
import org.slf4j.helpers.BasicMarkerFactory;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.NOPMDCAdapter;
import org.slf4j.spi.MDCAdapter;
import org.slf4j.spi.SLF4JServiceProvider;

/**
 * The soak's logging backend, which writes nothing, and blocks or throws while an episode says so.
 * A JVM uses it if it was started with {@link #FLAG}.
 */
public final class FaultyLog implements SLF4JServiceProvider {
  /** The JVM option that selects this backend. */
  public static final String FLAG = "-Dslf4j.provider=" + FaultyLog.class.getName();

  private static final LongAdder brokenCalls = new LongAdder();
  private static volatile @Nullable Runnable fault;

  private final IMarkerFactory markers = new BasicMarkerFactory();
  private final MDCAdapter mdc = new NOPMDCAdapter();

  /** Called by SLF4J. */
  public FaultyLog() {}

  static Act block(Scene scene) {
    CountDownLatch repaired = new CountDownLatch(1);
    scene.repairAtTheEnd(repaired::countDown);
    return breakLog(scene, () -> Uninterruptibles.awaitUninterruptibly(repaired));
  }

  static Act fail(Scene scene) {
    boolean error = scene.random.nextBoolean();
    return breakLog(
        scene,
        () -> {
          if (error) {
            throw new NoClassDefFoundError("the log is broken on purpose");
          }
          throw new IllegalStateException("the log is broken on purpose");
        });
  }

  /** The handlers have no part of their own: their crashes and dead letters reach the log. */
  private static Act breakLog(Scene scene, Runnable how) {
    checkState(
        LoggerFactory.getLogger(FaultyLog.class) instanceof Writer,
        "the log cannot be broken; start the JVM with %s",
        FLAG);
    fault = how;
    scene.repairAtTheEnd(() -> fault = null);
    return (context, random) -> {};
  }

  /** Returns how many calls in this JVM have found the log broken. */
  static long brokenCalls() {
    return brokenCalls.sum();
  }

  @Override
  public ILoggerFactory getLoggerFactory() {
    return name -> new Writer();
  }

  @Override
  public IMarkerFactory getMarkerFactory() {
    return markers;
  }

  @Override
  public MDCAdapter getMDCAdapter() {
    return mdc;
  }

  @Override
  public String getRequestedApiVersion() {
    return "2.0";
  }

  @Override
  public void initialize() {}

  private static final class Writer extends LegacyAbstractLogger {
    private static final long serialVersionUID = 1;

    @Override
    protected void handleNormalizedLoggingCall(
        Level level, Marker marker, String pattern, Object[] arguments, Throwable thrown) {
      Runnable current = fault;
      if (current != null) {
        brokenCalls.increment();
        current.run();
      }
    }

    @Override
    protected @Nullable String getFullyQualifiedCallerName() {
      return null;
    }

    @Override
    public boolean isTraceEnabled() {
      return false;
    }

    @Override
    public boolean isDebugEnabled() {
      return false;
    }

    @Override
    public boolean isInfoEnabled() {
      return true;
    }

    @Override
    public boolean isWarnEnabled() {
      return true;
    }

    @Override
    public boolean isErrorEnabled() {
      return true;
    }
  }
}
