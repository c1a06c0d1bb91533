package dev.understudy.benchmarks.probe;

import static com.google.common.base.Preconditions.checkState;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** How a measuring JVM shares the machine with the others of its sitting. */
public final class Turn {
  private static final String PROPERTY = "benchmarks.turns";
  private static final Turn OWN = new Turn(System.getProperty(PROPERTY));

  private final @Nullable String socket;
  private @Nullable SocketChannel harness;

  /** Takes turns through this socket, or has the machine to itself if there is none. */
  public Turn(@Nullable String socket) {
    this.socket = socket;
  }

  /** Returns the flag that gives a JVM its socket. */
  public static String flag(Path socket) {
    return "-D" + PROPERTY + "=" + socket;
  }

  /** Returns this JVM's. */
  public static Turn own() {
    return OWN;
  }

  /** Ends the turn, and returns when the next begins. */
  public synchronized void pass() {
    if (socket == null) {
      return;
    }
    try {
      if (harness == null) {
        harness = SocketChannel.open(UnixDomainSocketAddress.of(socket));
      }
      harness.write(ByteBuffer.allocate(1));
      checkState(harness.read(ByteBuffer.allocate(1)) == 1, "the harness has ended");
    } catch (IOException e) {
      throw new UncheckedIOException("cannot take turns through " + socket, e);
    }
  }
}
