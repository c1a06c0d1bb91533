package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Parent;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadPendingException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads a stream on demand. The buffer is refilled only when empty, so it never wraps around. */
final class InputChannel extends StreamChannel {
  /** How long a blocked read gets to notice that its stream is closed, before an interrupt. */
  private static final Duration CLOSE_GRACE = Duration.ofMillis(100);

  private final InputStream in;
  private final BlockingHandle<Closeable> reader;
  private volatile @Nullable BlockingHandle<Closeable> closer;

  // What the stream gave in place of bytes. Each goes to one read; the next asks the stream again.
  private boolean atEnd;
  private @Nullable IOException failure;

  InputChannel(Parent parent, String name, InputStream in, int bufferSize) {
    super(parent, bufferSize);
    this.in = in;
    reader = BlockingHandle.create(parent, name, this::closeStream, LastingLane.of(parent, name));
    // A parent stops its newest child first. Without this one it would wait for the stream's peer.
    try {
      closer = BlockingHandle.create(parent, name + "-closer", this);
    } catch (RuntimeException e) {
      boolean unused = shut();
      stopActors();
      throw e;
    }
  }

  @Override
  BlockingHandle<?> handle() {
    return reader;
  }

  @Override
  void checkStart(boolean read, boolean busy) {
    if (!read) {
      throw new NonWritableChannelException();
    } else if (busy) {
      throw new ReadPendingException();
    }
  }

  @Override
  int move(ByteBuffer target) throws IOException {
    IOException thrown = failure;
    if (thrown != null) {
      failure = null;
      throw thrown;
    } else if (atEnd) {
      atEnd = false;
      return -1;
    }
    int length = Math.min(count, target.remaining());
    target.put(bytes, start, length);
    start += length;
    count -= length;
    return length;
  }

  @Override
  boolean needsStep(boolean operationWaits) {
    return operationWaits;
  }

  @Override
  void step() {
    try {
      int length = isOpen() ? in.read(bytes, 0, bytes.length) : 0;
      checkState(length <= bytes.length, "the stream claims to have read %s bytes", length);
      synchronized (lock) {
        start = 0;
        count = Math.max(0, length);
        atEnd = length < 0;
      }
    } catch (Throwable e) {
      synchronized (lock) {
        failure = asIoException(e);
      }
    }
  }

  @Override
  public void close() throws IOException {
    try {
      if (shut()) {
        reader.stop(CLOSE_GRACE);
        Blocking.run(in::close);
      }
    } finally {
      stopActors();
    }
  }

  /** For the reader's own end, when no read can be blocked unless it was abandoned. */
  private void closeStream() throws IOException {
    if (shut()) {
      in.close();
    }
  }

  private void stopActors() {
    reader.stop();
    BlockingHandle<Closeable> spawned = closer;
    if (spawned != null) {
      spawned.stop();
    }
  }
}
