package dev.understudy.blocking;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.channel.Channel;
import dev.understudy.channel.Receiver;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the code of docs/blocking.md. */
class BlockingSnippetsTest extends WithSystem {
  private Path file;

  @BeforeEach
  void writeFile(@TempDir Path folder) throws IOException {
    file = Files.writeString(folder.resolve("words"), "one\ntwo\n");
  }

  @Test
  void lane() {
    ActorSpec<Path> remover = ActorSpec.of("remover", () -> (path, context) -> Files.delete(path));
    system.spawn(remover.withLane(Lane.blocking())).tell(file);
    system.close();
    assertFalse(Files.exists(file));
  }

  @Test
  void section() throws IOException {
    String text = Blocking.call(() -> Files.readString(file)); // may throw IOException
    assertEquals("one\ntwo\n", text);
  }

  /** The only test that installs the real facade, since that cannot be undone. */
  @Test
  void offload() throws Exception {
    ExecutorService executor = Executors.newCachedThreadPool();
    try {
      // In the application, once:
      Offload.install(executor, 16);

      // In a library:
      CompletableFuture<Long> size = Offload.submit("measure file", () -> Files.size(file));
      assertEquals(8, size.get());
      assertNotEquals(Thread.currentThread(), Offload.submit("a", Thread::currentThread).get());
      assertThrows(IllegalStateException.class, () -> Offload.install(system, Lane.blocking(), 1));
    } finally {
      executor.shutdown();
    }
  }

  @Test
  void handle() throws Exception {
    BlockingHandle<BufferedReader> words =
        BlockingHandle.create(system, "words", Files.newBufferedReader(file));
    CompletableFuture<String> first = words.call(BufferedReader::readLine);
    try (BufferedReader rest = words.takeBack().get()) {
      assertEquals(List.of("one", "two"), List.of(first.get(), rest.readLine()));
    }
  }

  @Test
  void stream() throws Exception {
    ByteBuffer data = UTF_8.encode("three");
    try (AsynchronousByteChannel out =
        ByteChannels.writing(system, "out", Files.newOutputStream(file), 8192)) {
      while (data.hasRemaining()) {
        out.write(data).get();
      }
    } // waits for the flush, and throws if it failed
    assertEquals("three", Files.readString(file));
  }

  @Test
  void iterator() throws IOException {
    Receiver<String> words = Channel.from(system, "words", new Scanner(file, UTF_8), 100);
    assertEquals(List.of("one", "two"), words.stream().toList());
  }
}
