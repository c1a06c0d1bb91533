package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.channel.Channel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadPendingException;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InputChannelTest extends WithSystem {
  private final ByteBuffer target = ByteBuffer.allocate(8);
  private final Channel<Callable<Integer>> script = Channel.unbounded();
  private final AtomicInteger closes = new AtomicInteger();

  /** Gives one byte for each entry of the script. Its close does not wake a blocked read. */
  private final InputStream scripted =
      new InputStream() {
        @Override
        public int read() throws IOException {
          entered.countDown();
          try {
            return script.receiver().receive().call();
          } catch (InterruptedException e) {
            throw new InterruptedIOException();
          } catch (Exception e) {
            throw StreamChannel.asIoException(e);
          }
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
          return super.read(into, offset, 1);
        }

        @Override
        public void close() {
          closes.incrementAndGet();
        }
      };

  private AsynchronousByteChannel open(InputStream in, int bufferSize) {
    return ByteChannels.reading(system, "in", in, bufferSize);
  }

  @ParameterizedTest
  @ValueSource(ints = {7, 4_096, 100_000})
  void everyByteArrivesInOrder(int bufferSize) throws Exception {
    byte[] data = new byte[20_000];
    new Random(1).nextBytes(data);
    try (InputStream in =
        Channels.newInputStream(open(new ByteArrayInputStream(data), bufferSize))) {
      assertArrayEquals(data, in.readAllBytes());
    }
  }

  @Test
  void readsNoMoreThanItsBufferAndOnlyOnDemand() throws Exception {
    InputStream in = new ByteArrayInputStream(new byte[100]);
    AsynchronousByteChannel channel = open(in, 10);
    assertEquals(0, channel.read(ByteBuffer.allocate(0)).get());
    assertEquals(8, channel.read(target).get());
    CompletableFuture<Integer> outcome = new CompletableFuture<>();
    Outcomes handler = new Outcomes();
    channel.read(target.clear(), outcome, handler);
    assertEquals(2, outcome.get());
    assertNotEquals(Thread.currentThread(), handler.thread);
    system.close();
    assertEquals(90, in.available());
  }

  @Test
  void cancelledReadLosesNoByte() throws Exception {
    AsynchronousByteChannel channel = open(scripted, 4);
    Future<Integer> cancelled = channel.read(target);
    entered.await();
    assertThrows(ReadPendingException.class, () -> channel.read(target));
    assertTrue(cancelled.cancel(true));
    script.sender().send(() -> 42);
    ByteBuffer other = ByteBuffer.allocate(8);
    assertEquals(1, channel.read(other).get());
    assertEquals(42, other.get(0));
    assertEquals(0, target.position());
  }

  @Test
  void cancelRacingCompletionMovesAllOrNothing() throws Exception {
    byte[] data = new byte[3_000];
    new Random(2).nextBytes(data);
    AsynchronousByteChannel channel = open(new ByteArrayInputStream(data), 1);
    ByteBuffer all = ByteBuffer.allocate(data.length);
    while (all.hasRemaining()) {
      int before = all.position();
      Future<Integer> read = channel.read(all);
      LockSupport.parkNanos(before % 3);
      int moved = before % 2 == 0 && read.cancel(false) ? 0 : read.get();
      assertEquals(before + moved, all.position());
    }
    assertArrayEquals(data, all.array());
  }

  @Test
  void failureAndEndEachGoToOneRead() throws Exception {
    AsynchronousByteChannel channel = open(scripted, 4);
    IOException timeout = new IOException("timed out");
    script
        .sender()
        .send(
            () -> {
              throw timeout;
            });
    script.sender().send(() -> -1);
    script.sender().send(() -> 1);
    assertSame(timeout, causeOf(channel.read(target)));
    assertEquals(-1, channel.read(target).get());
    assertEquals(1, channel.read(target).get());
  }

  @Test
  void closeFailsABlockedReadAndFreesItsThread() throws Exception {
    AsynchronousByteChannel channel = open(scripted, 4);
    Future<Integer> blocked = channel.read(target);
    entered.await();
    channel.close();
    channel.close();
    assertFalse(channel.isOpen());
    assertInstanceOf(AsynchronousCloseException.class, causeOf(blocked));
    system.close();
    assertEquals(1, closes.get());
    CompletableFuture<Integer> late = new CompletableFuture<>();
    channel.read(target, late, new Outcomes());
    assertEquals(ClosedChannelException.class, causeOf(late).getClass());
  }

  @Test
  void stoppingParentDoesNotWaitForASilentPeer() throws Exception {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket server = new ServerSocket(0, 1, loopback);
        Socket socket = new Socket(loopback, server.getLocalPort())) {
      Future<Integer> blocked = open(socket.getInputStream(), 4).read(target);
      system.close();
      assertInstanceOf(AsynchronousCloseException.class, causeOf(blocked));
      assertTrue(socket.isClosed());
    }
  }

  @Test
  void misuseIsRefused() {
    assertThrows(IllegalArgumentException.class, () -> open(scripted, 0));
    AsynchronousByteChannel channel = open(scripted, 4);
    assertThrows(NonWritableChannelException.class, () -> channel.write(target));
    assertThrows(IllegalArgumentException.class, () -> channel.read(target.asReadOnlyBuffer()));
    assertThrows(NullPointerException.class, () -> channel.read(target, null, null));
  }
}
