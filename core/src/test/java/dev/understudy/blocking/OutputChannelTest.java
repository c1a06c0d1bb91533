package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.WritePendingException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutputChannelTest extends WithSystem {
  private final ByteArrayOutputStream flushed = new ByteArrayOutputStream();
  private final AtomicInteger closes = new AtomicInteger();
  private final ByteBuffer ten = ByteBuffer.wrap(new byte[] {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  private volatile IOException fault;

  /** Blocks until released, deaf to interrupts, and shows bytes only once they are flushed. */
  private final OutputStream held =
      new OutputStream() {
        private final ByteArrayOutputStream written = new ByteArrayOutputStream();

        @Override
        public void write(int value) throws IOException {
          entered.countDown();
          Uninterruptibles.awaitUninterruptibly(release);
          if (fault != null) {
            throw fault;
          }
          written.write(value);
        }

        @Override
        public void write(byte[] from, int offset, int length) throws IOException {
          super.write(from, offset, length);
        }

        @Override
        public void flush() throws IOException {
          written.writeTo(flushed);
          written.reset();
        }

        @Override
        public void close() {
          closes.incrementAndGet();
        }
      };

  private AsynchronousByteChannel open(int bufferSize) {
    return ByteChannels.writing(system, "out", held, bufferSize);
  }

  @ParameterizedTest
  @ValueSource(ints = {7, 1_000, 100_000})
  void closeFlushesEveryByteInOrder(int bufferSize) throws Exception {
    release.countDown();
    Random random = new Random(1);
    byte[] data = new byte[20_000];
    random.nextBytes(data);
    try (OutputStream out = Channels.newOutputStream(open(bufferSize))) {
      for (int at = 0, length; at < data.length; at += length) {
        length = Math.min(1 + random.nextInt(12), data.length - at);
        out.write(data, at, length);
      }
    }
    assertArrayEquals(data, flushed.toByteArray());
    assertEquals(1, closes.get());
  }

  @Test
  void fullBufferHoldsAWriteBackAndAnEmptyOneIsFlushed() throws Exception {
    AsynchronousByteChannel channel = open(6);
    assertEquals(6, channel.write(ten).get());
    entered.await();
    CompletableFuture<Integer> waiting = new CompletableFuture<>();
    channel.write(ten, waiting, new Outcomes());
    assertThrows(WritePendingException.class, () -> channel.write(ten));
    assertThrows(NonReadableChannelException.class, () -> channel.read(ten));
    release.countDown();
    assertEquals(4, waiting.get());
    Rig.until(() -> Arrays.equals(ten.array(), flushed.toByteArray()));
  }

  @Test
  void closeFailsTheOutstandingWriteAndKeepsTheAcceptedBytes() throws Exception {
    AsynchronousByteChannel channel = open(6);
    assertEquals(6, channel.write(ten).get());
    Future<Integer> waiting = channel.write(ten);
    Future<Integer> closing =
        inHandler(
            system,
            Lane.shared(),
            () -> {
              channel.close();
              return flushed.size();
            });
    assertInstanceOf(AsynchronousCloseException.class, causeOf(waiting));
    release.countDown();
    assertEquals(6, closing.get());
    assertEquals(6, ten.position());
    assertInstanceOf(ClosedChannelException.class, causeOf(channel.write(ten)));
  }

  @Test
  void failedWriteReachesLaterWritesAndTheFirstClose() throws Exception {
    fault = new IOException("disk full");
    AsynchronousByteChannel channel = open(6);
    assertEquals(6, channel.write(ten).get());
    release.countDown();
    assertSame(fault, causeOf(channel.write(ten)));
    assertSame(fault, assertThrows(IOException.class, channel::close).getCause());
    channel.close();
    assertEquals(1, closes.get());
    assertEquals(List.of(), rig.events.failures());
  }

  @Test
  void stoppingParentFlushesAndCloses() throws Exception {
    release.countDown();
    AsynchronousByteChannel channel = open(16);
    assertEquals(10, channel.write(ten).get());
    system.close();
    assertArrayEquals(ten.array(), flushed.toByteArray());
    assertFalse(channel.isOpen());
    channel.close();
    assertEquals(1, closes.get());
  }

  @Test
  void lossThatNoCallerHearsOfIsReported() throws Exception {
    fault = new IOException("disk full");
    assertEquals(10, open(16).write(ten).get());
    release.countDown();
    system.close();
    assertSame(fault, rig.events.failures().get(0).cause().getCause());
  }

  @Test
  void closeAfterAnAbandonedWriteCountsWhatIsMissing() throws Exception {
    AsynchronousByteChannel channel = open(16);
    assertEquals(10, channel.write(ten).get());
    entered.await();
    system.shutdown(Duration.ZERO);
    String message = assertThrows(IOException.class, channel::close).getMessage();
    assertTrue(message.contains("10 accepted bytes"), message);
    Rig.until(() -> closes.get() == 1);
  }
}
