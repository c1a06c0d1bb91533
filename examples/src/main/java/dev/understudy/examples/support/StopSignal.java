package dev.understudy.examples.support;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Turns Ctrl-C and SIGTERM into a request to stop, and holds the JVM's exit back until it is
 * closed, so that a demo drains and reports on its main thread whichever way it ends.
 */
public final class StopSignal implements AutoCloseable {
  private final CompletableFuture<Boolean> requested = new CompletableFuture<>();
  private final CountDownLatch closed = new CountDownLatch(1);

  private StopSignal() {}

  /** Starts to listen. */
  public static StopSignal listen() {
    StopSignal signal = new StopSignal();
    Runtime.getRuntime().addShutdownHook(new Thread(signal::holdExit, "stop-signal"));
    return signal;
  }

  private void holdExit() {
    requested.complete(true);
    // With a limit, since the main thread may be stuck on a pipe that nobody reads.
    if (!Uninterruptibles.awaitUninterruptibly(closed, Duration.ofSeconds(30))) {
      System.err.println("Still not drained after 30 s; giving up.");
    }
  }

  /** Returns whether the demo should stop: it was asked to, or its output is lost. */
  public boolean isRequested() {
    return requested.isDone() || Terminal.isOutputLost();
  }

  /** Returns a future that completes at the signal. */
  public CompletableFuture<Boolean> signalled() {
    return requested.copy();
  }

  /** Waits for the signal, at most for the given time, and returns {@link #isRequested}. */
  public boolean await(Duration time) {
    return signalled().completeOnTimeout(false, time.toNanos(), TimeUnit.NANOSECONDS).join()
        || isRequested();
  }

  @Override
  public void close() {
    System.out.flush();
    closed.countDown();
  }
}
