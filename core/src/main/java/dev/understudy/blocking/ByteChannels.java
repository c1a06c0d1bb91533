package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Parent;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.AsynchronousByteChannel;

/**
 * Blocking streams as {@link AsynchronousByteChannel}s. The stream goes to a {@link BlockingHandle}
 * under the given parent, and the channel closes when that parent stops. One thread makes all its
 * reads or writes and lasts as long as the channel, as a pipe needs; from Java 21 on it is virtual.
 *
 * <p>One operation may be outstanding at a time. One that is cancelled has moved no byte, and the
 * channel stays usable. Completion handlers run on the system's callback threads, never within the
 * call that started the operation. In a handler, waiting on a future is a blocking section.
 */
public final class ByteChannels {
  private ByteChannels() {}

  /**
   * Returns a channel that reads from the stream, at most {@code bufferSize} bytes at a time and
   * only when a read finds the buffer empty. A read that the stream fails gets that exception.
   *
   * <p>Closing fails an outstanding read, closes the stream and interrupts a thread still blocked
   * in it. So that a stopping parent does the same, it gets a second child, {@code name-closer}.
   *
   * @throws IllegalArgumentException if the buffer size is below 1
   */
  public static AsynchronousByteChannel reading(
      Parent parent, String name, InputStream in, int bufferSize) {
    return new InputChannel(parent, name, checkNotNull(in, "stream must not be null"), bufferSize);
  }

  /**
   * Returns a channel that writes to the stream. A write completes once some of its bytes are in
   * the buffer, and is outstanding while that is full. The stream is flushed whenever the buffer
   * runs empty. Once the stream has thrown, every write fails with that exception.
   *
   * <p>Closing fails an outstanding write, and waits until the buffer is written and the stream is
   * flushed and closed. It throws if any accepted byte may not have been written. A stopping parent
   * does the same, and the exception is then a failure of the actor.
   *
   * @throws IllegalArgumentException if the buffer size is below 1
   */
  public static AsynchronousByteChannel writing(
      Parent parent, String name, OutputStream out, int bufferSize) {
    return new OutputChannel(
        parent, name, checkNotNull(out, "stream must not be null"), bufferSize);
  }
}
