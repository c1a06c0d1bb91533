package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Runs the code of docs/channels.md. */
class ChannelSnippetsTest {
  private final ExecutorService executor = Executors.newCachedThreadPool();
  private final List<String> stored = new ArrayList<>();

  @AfterEach
  void stopThreads() {
    executor.shutdownNow();
  }

  @Test
  void sendAndIterate() throws Exception {
    Channel<String> lines = Channel.bounded(100);
    Future<?> producer =
        executor.submit(
            () -> {
              try (Sender<String> out = lines.sender()) {
                out.send("first"); // waits while the channel is full
                out.send("second");
              }
              return null;
            });
    for (String line : lines.receiver()) { // ends once the channel is closed and empty
      stored.add(line);
    }
    producer.get();
    assertEquals(List.of("first", "second"), stored);
  }

  @Test
  void countedSendersAndFailure() {
    Channel<String> lines = Channel.bounded(1);
    for (Sender<String> out : lines.sender().counted(3)) {
      executor.execute(
          () -> {
            try {
              produce(out);
            } catch (Exception e) {
              out.fail(e); // before the close, or receivers see a normal end
            } finally {
              out.close();
            }
          });
    }
    assertEquals(List.of("line", "line", "line"), lines.receiver().stream().toList());
  }

  private static void produce(Sender<String> out) throws InterruptedException {
    out.send("line");
  }

  @Test
  void batching() throws Exception {
    Channel<String> lines = Channel.bounded(2);
    lines.sender().send("a");
    lines.sender().send("b");
    lines.sender().close();

    List<String> batch = new ArrayList<>();
    Select<Boolean> step =
        Select.<Boolean>create()
            .onReceive(lines.receiver(), batch::add, () -> false)
            .onReceive(
                Channel.ticks(Duration.ofSeconds(1)),
                time -> {
                  flush(batch);
                  return true;
                });
    while (step.select()) {}
    flush(batch);
    assertEquals(List.of("a", "b"), stored);
  }

  private void flush(List<String> batch) {
    stored.addAll(batch);
    batch.clear();
  }
}
