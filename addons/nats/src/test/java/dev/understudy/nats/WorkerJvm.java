package dev.understudy.nats;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Fork;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.regex.Pattern;

/**
 * A worker in a process of its own. It serves "jobs", answering each message with "done" before it,
 * and prints a line as it starts each. The message "poison" halts it.
 */
final class WorkerJvm {
  static final int MAX_DELIVERIES = 3;

  /** A job that the worker has started. */
  record Start(String message, String id, int count) {}

  final Process process;
  private final Fork fork;

  /** Jobs whose message matches {@code held} do not end until {@link #release}. */
  WorkerJvm(Testbed bed, int size, String held) throws IOException {
    fork =
        bed.own(
            Fork.start(
                List.of(), WorkerJvm.class, bed.server().url(), Integer.toString(size), held));
    process = fork.process();
  }

  List<Start> starts() {
    return Pattern.compile("start (\\S+) (\\S+) (\\d+)\\R")
        .matcher(fork.out())
        .results()
        .map(line -> new Start(line.group(1), line.group(2), Integer.parseInt(line.group(3))))
        .toList();
  }

  void release() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
  }

  /** As {@code kill -9}. */
  void kill() {
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  public static void main(String[] args) throws IOException {
    CountDownLatch released = new CountDownLatch(1);
    try (Broker broker = Broker.connect(args[0]);
        ActorSystem system = ActorSystem.create()) {
      broker
          .inbox(InboxSpec.of("jobs", Codec.string()).withMaxDeliveries(MAX_DELIVERIES))
          .serve(
              system,
              Integer.parseInt(args[1]),
              Codec.string(),
              message -> {
                Delivery delivery = Delivery.current();
                System.out.println(
                    "start " + message + " " + delivery.id() + " " + delivery.count());
                if (message.equals("poison")) {
                  Runtime.getRuntime().halt(9);
                }
                if (message.matches(args[2])) {
                  released.await();
                }
                return "done" + message;
              });
      // The end of input also ends a worker whose test has died.
      BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      while (in.readLine() != null) {
        released.countDown();
      }
      released.countDown();
    }
  }
}
