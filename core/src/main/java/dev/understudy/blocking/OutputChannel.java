package dev.understudy.blocking;

import dev.understudy.actor.Parent;
import dev.understudy.runtime.waiting.Promise;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.WritePendingException;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Writes behind. Bytes stay counted while the actor writes them, so nothing overwrites them. */
final class OutputChannel extends StreamChannel {
  private final OutputStream out;
  private final BlockingHandle<Closeable> writer;

  private @Nullable IOException failure; // the first; nothing is written after it
  private boolean inStream; // whether a step is running
  private boolean finished; // whether the stream's close has returned
  private boolean closeCalled;
  private boolean closerWaits; // whether a caller of close will hear of a failure

  OutputChannel(Parent parent, String name, OutputStream out, int bufferSize) {
    super(parent, bufferSize);
    this.out = out;
    writer = BlockingHandle.create(parent, name, this::finish, LastingLane.of(parent, name));
  }

  @Override
  BlockingHandle<?> handle() {
    return writer;
  }

  @Override
  void checkStart(boolean read, boolean busy) {
    if (read) {
      throw new NonReadableChannelException();
    } else if (busy) {
      throw new WritePendingException();
    }
  }

  @Override
  int move(ByteBuffer source) throws IOException {
    if (failure != null) {
      throw failure;
    }
    int length = Math.min(bytes.length - count, source.remaining());
    int end = (int) (((long) start + count) % bytes.length);
    int first = Math.min(length, bytes.length - end);
    source.get(bytes, end, first).get(bytes, 0, length - first);
    count += length;
    return length;
  }

  @Override
  boolean needsStep(boolean operationWaits) {
    return count > 0 && failure == null;
  }

  @Override
  void step() {
    int from;
    int length;
    synchronized (lock) {
      inStream = true;
      from = start;
      length = Math.min(count, bytes.length - start);
    }
    try {
      out.write(bytes, from, length);
      if (discard(length) == 0) {
        out.flush();
      }
    } catch (Throwable e) {
      remember(e);
    } finally {
      synchronized (lock) {
        inStream = false;
      }
    }
  }

  /** Frees bytes that were written, and returns how many are left. */
  private int discard(int length) {
    synchronized (lock) {
      count -= length;
      start = count == 0 ? 0 : (start + length) % bytes.length;
      return count;
    }
  }

  private void remember(Throwable thrown) {
    synchronized (lock) {
      if (failure == null) {
        failure = asIoException(thrown);
      } else if (!failure.equals(thrown)) {
        failure.addSuppressed(thrown);
      }
    }
  }

  /** Runs once, as the actor ends, whoever stopped it. */
  private void finish() throws IOException {
    boolean unused = shut();
    while (mayWriteRest()) {
      step();
    }
    try {
      out.close();
    } catch (Throwable e) {
      remember(e);
    }
    synchronized (lock) {
      finished = true;
      if (!closerWaits) {
        checkComplete();
      }
    }
  }

  /** A step that is still running was abandoned; its bytes must not be written a second time. */
  private boolean mayWriteRest() {
    synchronized (lock) {
      return needsStep(false) && !inStream;
    }
  }

  private void checkComplete() throws IOException {
    if (failure != null || count > 0 || !finished) {
      throw new IOException(
          writer + " did not close cleanly; " + count + " accepted bytes were still in its buffer",
          failure);
    }
  }

  @Override
  public void close() throws IOException {
    boolean first;
    synchronized (lock) {
      first = !closeCalled;
      closeCalled = true;
      closerWaits |= first;
    }
    boolean unused = shut();
    try {
      writer.stop();
      Promise.forClosing(writer.termination()).join();
    } catch (CompletionException e) {
      // The wait was refused. The actor still flushes, and reports a failure itself.
      throw new IOException("could not wait for " + writer + " to flush", e.getCause());
    } finally {
      synchronized (lock) {
        closerWaits &= !first;
      }
    }
    if (first) {
      synchronized (lock) {
        checkComplete();
      }
    }
  }
}
