package dev.understudy.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.io.Closer;
import com.google.common.primitives.Ints;
import dev.understudy.fixtures.Fork;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TcpEchoDemoTest {
  /** Far more than the buffers of a TCP connection hold. */
  private static final int FLOOD = 256 << 20;

  @Test
  void servesAThousandConnectionsWhileOneThatDoesNotReadIsHeldBack() throws Exception {
    try (Fork demo = Demos.start("tcp-echo", "--port=0");
        Closer sockets = Closer.create()) {
      InetSocketAddress server =
          new InetSocketAddress(
              Demos.HOST, Demos.awaitNumber(demo, "Listening on 127.0.0.1:(\\d+)\\s"));
      SocketChannel slow = sockets.register(SocketChannel.open(server));
      long sent = writeUntilHeldBack(slow);
      assertTrue(sent < FLOOD, "the server read on although nobody took its answers");

      List<Socket> clients = new ArrayList<>();
      for (int i = 0; i < 1_000; i++) {
        clients.add(sockets.register(new Socket(server.getAddress(), server.getPort())));
        clients.get(i).getOutputStream().write(Ints.toByteArray(i));
      }
      for (int i = 0; i < 1_000; i++) {
        assertEquals(i, Ints.fromByteArray(clients.get(i).getInputStream().readNBytes(4)));
      }
      clients.get(0).setSoLinger(true, 0);
      clients.get(0).close(); // a reset

      slow.shutdownOutput().configureBlocking(true);
      byte[] echoed = slow.socket().getInputStream().readAllBytes();
      assertEquals(sent, echoed.length);
      assertTrue(IntStream.range(0, echoed.length).allMatch(i -> echoed[i] == (byte) (i % 251)));

      Demos.terminate(demo);
      assertEquals(-1, clients.get(1).getInputStream().read());
      assertEquals(143, demo.exitCode());
      Demos.Counts ledger = Demos.ledger(demo);
      assertEquals(ledger.sent(), ledger.handled());
      assertEquals(0, ledger.failed());
    }
  }

  private static long writeUntilHeldBack(SocketChannel socket) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(251 * 256);
    IntStream.range(0, block.capacity()).forEach(i -> block.put((byte) (i % 251)));
    long sent = 0;
    try (Selector selector = Selector.open()) {
      socket.configureBlocking(false).register(selector, SelectionKey.OP_WRITE);
      while (sent < FLOOD && selector.select(key -> {}, 300) > 0) {
        sent += socket.write(block.hasRemaining() ? block : block.clear());
      }
    }
    return sent;
  }
}
