package dev.understudy.runtime.log;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.slf4j.helpers.NOPLogger;

class LogWriterTest {
  @Test
  @SuppressWarnings("ThreadPriorityCheck") // it is what must not be handed on
  void writerTakesNeitherGroupNorPriorityFromWhoeverLogs() throws Exception {
    CompletableFuture<List<Object>> seen = new CompletableFuture<>();
    Runnable line =
        () -> {
          Thread writer = Thread.currentThread();
          seen.complete(List.of(writer.getThreadGroup().getName(), writer.getPriority()));
        };
    LogWriter log = new LogWriter(NOPLogger.NOP_LOGGER);
    Thread plugin = new Thread(new ThreadGroup("plugin"), () -> log.add(line, 0));
    plugin.setPriority(Thread.MIN_PRIORITY);
    plugin.start();

    assertEquals(List.of("system", Thread.NORM_PRIORITY), seen.get());
  }
}
