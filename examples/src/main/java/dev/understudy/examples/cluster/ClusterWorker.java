package dev.understudy.examples.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.actor.ActorSystem;
import dev.understudy.nats.Broker;
import dev.understudy.nats.Delivery;
import dev.understudy.nats.Inbox;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Writer;
import java.util.concurrent.CountDownLatch;

/**
 * One worker JVM. Its input gives it the broker's URL, then a line to start, and ends to stop it.
 */
final class ClusterWorker {
  static final String READY = "ready";
  static final String MID_JOB = "mid-job";

  private ClusterWorker() {}

  /** The arguments are the worker's number, and whether it is the one to be killed. */
  public static void main(String[] arguments) throws IOException {
    int number = Integer.parseInt(arguments[0]);
    boolean victim = Boolean.parseBoolean(arguments[1]);
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    CountDownLatch ending = new CountDownLatch(1);
    try (Broker broker = Broker.connect(String.valueOf(input.readLine()));
        ActorSystem system = ActorSystem.create()) {
      Inbox<Primes.Range> inbox = broker.inbox(Primes.INBOX);
      System.out.println(READY);
      if (input.readLine() == null) {
        return;
      }
      inbox.serve(
          system,
          2,
          Primes.COUNTS,
          range -> {
            if (victim) {
              // Jobs are so short that a kill at a random moment might hit none.
              System.out.println(MID_JOB);
              ending.await();
            }
            return new Primes.Count(Primes.count(range), number, Delivery.current().count());
          });
      input.transferTo(Writer.nullWriter());
      ending.countDown();
    }
  }
}
