package dev.understudy.runtime.log;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * Writes lines in their order, on a daemon thread that ends soon after the last. For that time a
 * shutdown hook makes the JVM's exit wait for them, within a limit.
 */
final class LogWriter {
  private static final int CAPACITY = 1_024;
  private static final long EXIT_NANOS = TimeUnit.SECONDS.toNanos(3);

  private static final long LINGER_MILLIS = 20;

  private record Line(long number, long addedAt, Runnable write) {}

  private final Logger own;

  // Guarded by this. A line stays in the queue until it has been written.
  private final Queue<Line> lines = new ArrayDeque<>();
  private long added;
  private long dropped;
  private boolean lingers; // more lines are likely, since nobody has flushed after the last
  private @Nullable Thread writer;
  private @Nullable Thread hook;

  LogWriter(Logger own) {
    this.own = own;
  }

  /** Queues a line, or counts it if there is no room, and then does as {@link #flush}. */
  synchronized void add(Runnable write, long patienceNanos) {
    if (lines.size() < CAPACITY) {
      lines.add(new Line(++added, System.nanoTime(), write));
    } else {
      dropped++;
    }
    lingers = true;
    notifyAll();
    await(patienceNanos, false);
  }

  /** Waits through interrupts for the lines so far, while none is older than the patience. */
  synchronized void flush(long patienceNanos) {
    lingers = false;
    notifyAll();
    await(patienceNanos, false);
  }

  private synchronized void await(long nanos, boolean fromNow) {
    long last = added;
    long start = System.nanoTime();
    boolean interrupted = false;
    while (!lines.isEmpty() && lines.element().number <= last && hasOtherWriter()) {
      long left = nanos - (System.nanoTime() - (fromNow ? start : lines.element().addedAt));
      if (left <= 0) {
        break;
      }
      try {
        TimeUnit.NANOSECONDS.timedWait(this, left);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Starts the writer if there is none. If that fails, the next line or flush tries again. */
  private boolean hasOtherWriter() {
    if (writer == null) {
      try {
        Thread thread = NeutralThreads.create("log", this::serve);
        thread.start();
        writer = thread;
        holdExit();
      } catch (OutOfMemoryError | RuntimeException e) {
        // No thread is to be had, or the JVM is exiting already and takes no hook.
      }
    }
    return writer != null && writer != Thread.currentThread();
  }

  private void holdExit() {
    if (hook == null) {
      Thread made = NeutralThreads.create("log at exit", () -> await(EXIT_NANOS, true));
      Runtime.getRuntime().addShutdownHook(made);
      hook = made;
    }
  }

  private void releaseExit() {
    try {
      if (hook != null) {
        Runtime.getRuntime().removeShutdownHook(hook);
        hook = null;
      }
    } catch (OutOfMemoryError | RuntimeException e) {
      // The JVM is exiting, and the hook has nothing left to wait for.
    }
  }

  private void serve() {
    for (Line line = first(); line != null; line = next()) {
      try {
        Thread.interrupted();
        line.write.run();
      } catch (Throwable e) {
        // The log itself has failed, and there is nowhere to say so.
      }
    }
  }

  private synchronized Line first() {
    return lines.element();
  }

  private synchronized @Nullable Line next() {
    lines.remove();
    notifyAll();
    if (dropped > 0 && lines.size() < CAPACITY / 2) {
      confess();
    }
    if (lines.isEmpty() && lingers) {
      linger();
    }
    if (lines.isEmpty()) {
      writer = null;
      releaseExit();
    }
    return lines.peek();
  }

  @SuppressWarnings("WaitNotInLoop") // waking early only ends the thread sooner
  private void linger() {
    try {
      wait(LINGER_MILLIS);
    } catch (InterruptedException | OutOfMemoryError e) {
      // Likewise.
    }
  }

  private void confess() {
    long count = dropped;
    try {
      String format = "{} lines were dropped while the log was behind";
      Runnable write = () -> StandardError.printOrLog(own, false, format, count);
      lines.add(new Line(++added, System.nanoTime(), write));
      dropped = 0;
    } catch (OutOfMemoryError e) {
      // The count is kept for the next time.
    }
  }
}
