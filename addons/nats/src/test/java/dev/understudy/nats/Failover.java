package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Times a job from the kill of its worker JVM to its result; {@code addons/nats/bench} runs it. */
public final class Failover {
  private static final Duration ACK_WAIT = Duration.ofSeconds(2);
  private static final int ROUNDS = 5;

  private Failover() {}

  public static void main(String[] args) throws Exception {
    Path directory = Files.createTempDirectory("understudy-nats");
    try (LocalServer server = LocalServer.start(directory);
        Broker broker = Broker.connect(server.url());
        ActorSystem system = ActorSystem.create()) {
      Inbox<String> inbox = broker.inbox(Testbed.jobs().withAckWait(ACK_WAIT));
      System.out.println(
          "From the kill to the result, with an acknowledgement wait of " + ACK_WAIT);
      for (int round = 0; round < ROUNDS; round++) {
        CompletableFuture<String> reply = inbox.ask("job", Codec.string(), Testbed.LONG);
        try (Fork victim = Fork.start(List.of(), WorkerJvm.class, server.url(), "1", ".*")) {
          Rig.until(() -> victim.out().contains("start job"));
          Serving survivor = inbox.serve(system, 1, Codec.string(), job -> "survived");
          long killed = System.nanoTime();
          victim.process().toHandle().destroyForcibly();
          checkState(reply.get().equals("survived"));
          System.out.printf("%.2f s%n", (System.nanoTime() - killed) / 1e9);
          survivor.close();
        }
      }
    } finally {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }
}
