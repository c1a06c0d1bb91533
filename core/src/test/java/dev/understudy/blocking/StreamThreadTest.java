package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Iterables;
import dev.understudy.fixtures.Rig;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

/** A pipe breaks when the thread that last used it has ended, so a channel keeps its thread. */
class StreamThreadTest extends WithSystem {
  private final Set<Thread> users = ConcurrentHashMap.newKeySet();

  private void assertOneLastingThread(AsynchronousByteChannel channel, Callable<Integer> transfer)
      throws Exception {
    for (int round = 1; round <= 20; round++) {
      int steps = round;
      assertEquals(1, transfer.call());
      Rig.until(() -> system.totals().handled() == steps);
    }
    Thread user = Iterables.getOnlyElement(users);
    assertTrue(user.isAlive());
    channel.close();
    Rig.until(() -> !user.isAlive());
    rig.assertLedger(20);
  }

  @Test
  void writing() throws Exception {
    OutputStream out =
        new OutputStream() {
          @Override
          public void write(int value) {
            users.add(Thread.currentThread());
          }
        };
    AsynchronousByteChannel channel = ByteChannels.writing(system, "out", out, 1);
    assertOneLastingThread(channel, () -> channel.write(ByteBuffer.allocate(1)).get());
  }

  @Test
  @SuppressWarnings("InputStreamSlowMultibyteRead") // the buffer holds one byte
  void reading() throws Exception {
    InputStream in =
        new InputStream() {
          @Override
          public int read() {
            users.add(Thread.currentThread());
            return 0;
          }
        };
    AsynchronousByteChannel channel = ByteChannels.reading(system, "in", in, 1);
    assertOneLastingThread(channel, () -> channel.read(ByteBuffer.allocate(1)).get());
  }
}
