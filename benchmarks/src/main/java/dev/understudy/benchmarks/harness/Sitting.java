package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.probe.Turn;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;

/**
 * Forks that are alive together and have the machine in turn. A shared host changes its speed
 * within seconds, so only turns much shorter than that show all of them the same machine.
 *
 * <p>A fork has the floor from its start to its end, except while it is in {@link Turn#pass}.
 */
final class Sitting {
  /** Starts one JVM and waits for its end. */
  interface Fork {
    void run(Path socket) throws IOException, InterruptedException;
  }

  private final Semaphore floor = new Semaphore(1, /* fair= */ true);

  private Sitting() {}

  /** Runs the forks to their ends. */
  static void of(List<Fork> forks) throws IOException, InterruptedException {
    Sitting sitting = new Sitting();
    Path directory = Files.createTempDirectory("turns");
    List<Callable<Boolean>> seats = new ArrayList<>();
    for (Fork fork : forks) {
      Path socket = directory.resolve(Integer.toString(seats.size()));
      seats.add(() -> sitting.seat(fork, socket));
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Boolean> seat : threads.invokeAll(seats)) {
        seat.get();
      }
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      throw new IOException("a fork could not be run", e.getCause());
    } finally {
      threads.shutdown();
      Files.delete(directory);
    }
  }

  private boolean seat(Fork fork, Path socket) throws IOException, InterruptedException {
    ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    Thread usher = new Thread(() -> giveTurns(server), "turns");
    floor.acquire();
    try (server) {
      server.bind(UnixDomainSocketAddress.of(socket));
      usher.start();
      fork.run(socket);
      return true;
    } finally {
      usher.interrupt();
      usher.join();
      floor.release();
      Files.deleteIfExists(socket);
    }
  }

  private void giveTurns(ServerSocketChannel server) {
    try (SocketChannel fork = server.accept()) {
      while (fork.read(ByteBuffer.allocate(1)) == 1) {
        floor.release();
        floor.acquireUninterruptibly();
        fork.write(ByteBuffer.allocate(1));
      }
    } catch (IOException ended) {
      // Whoever started the fork learns how it ended.
    }
  }
}
