package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.math.Quantiles;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.nats.stream.InboxStreams;
import io.nats.client.Connection;
import io.nats.client.JetStream;
import io.nats.client.MessageConsumer;
import io.nats.client.NUID;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.impl.Headers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * Compares an inbox with bare jnats; {@code addons/nats/bench} runs it. Both use streams with the
 * same settings, give each message an id, wait for every publish to be confirmed and acknowledge
 * every message. They take turns to go first, and each phase is checked against the stream's count.
 */
public final class Throughput {
  private static final int MESSAGES = 30_000;
  private static final int ONE_BY_ONE = 2_000;
  private static final int WINDOW = 256;
  private static final int WARM_UPS = 2;
  private static final byte[] BODY = new byte[100];
  private static final List<String> PHASES =
      List.of("publish, pipelined", "handle and acknowledge", "both", "publish, one by one");

  private Throughput() {}

  private interface Contender {
    void sendAll(int count) throws Exception;

    void sendOne() throws Exception;

    AutoCloseable consume(Runnable handler) throws Exception;
  }

  private record Bare(JetStream stream, String name) implements Contender {
    @Override
    public void sendAll(int count) throws Exception {
      Deque<Future<?>> unconfirmed = new ArrayDeque<>();
      for (int i = 0; i < count; i++) {
        unconfirmed.add(stream.publishAsync(subject(), id(), BODY));
        if (unconfirmed.size() == WINDOW) {
          while (unconfirmed.size() > WINDOW / 2) {
            unconfirmed.remove().get();
          }
        }
      }
      for (Future<?> each : unconfirmed) {
        each.get();
      }
    }

    @Override
    public void sendOne() throws Exception {
      stream.publish(subject(), id(), BODY);
    }

    @Override
    public MessageConsumer consume(Runnable handler) throws Exception {
      return stream
          .getConsumerContext("understudy-inbox-" + name, InboxStreams.WORKERS)
          .consume(
              message -> {
                handler.run();
                message.ack();
              });
    }

    private String subject() {
      return "understudy." + name + ".inbox";
    }

    private static Headers id() {
      return new Headers().put("Nats-Msg-Id", NUID.nextGlobal());
    }
  }

  private record Ours(Inbox<byte[]> inbox, ActorSystem system) implements Contender {
    @Override
    public void sendAll(int count) {
      inbox.tellAll(Collections.nCopies(count, BODY));
    }

    @Override
    public void sendOne() {
      inbox.tell(BODY);
    }

    @Override
    public Serving consume(Runnable handler) {
      return inbox.serve(
          system, ActorSpec.<byte[]>of(() -> (message, context) -> handler.run()), 2);
    }
  }

  /** The optional argument is the number of measured rounds. */
  public static void main(String[] args) throws Exception {
    int rounds = args.length == 0 ? 5 : Integer.parseInt(args[0]);
    List<double[]> bare = new ArrayList<>();
    List<double[]> ours = new ArrayList<>();
    Path directory = Files.createTempDirectory("understudy-nats");
    try (LocalServer server = LocalServer.start(directory);
        Broker broker = Broker.connect(server.url());
        ActorSystem system = ActorSystem.create()) {
      Connection connection =
          Nats.connect(Options.builder().server(server.url()).dontForceFlushOnRequest().build());
      try {
        for (int turn = 0; turn < 2 * (WARM_UPS + rounds); turn++) {
          String name = "turn" + turn;
          Inbox<byte[]> inbox = broker.inbox(InboxSpec.of(name, Codec.bytes()));
          boolean isBare = turn % 4 == 0 || turn % 4 == 3;
          double[] rates =
              measure(
                  isBare ? new Bare(connection.jetStream(), name) : new Ours(inbox, system), inbox);
          connection.jetStreamManagement().deleteStream("understudy-inbox-" + name);
          if (turn >= 2 * WARM_UPS) {
            (isBare ? bare : ours).add(rates);
          }
        }
      } finally {
        connection.close();
      }
    } finally {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    report(bare, ours);
  }

  private static double[] measure(Contender contender, Inbox<?> inbox) throws Exception {
    long start = System.nanoTime();
    contender.sendAll(MESSAGES);
    double sending = secondsSince(start);
    checkState(inbox.size() == MESSAGES, "not every message was stored");

    CountDownLatch handled = new CountDownLatch(MESSAGES);
    double handling;
    start = System.nanoTime();
    AutoCloseable consumer = contender.consume(handled::countDown);
    try (consumer) {
      checkState(handled.await(1, TimeUnit.MINUTES), "not every message was handled");
      while (inbox.size() > 0) {
        checkState(secondsSince(start) < 60, "not every message was acknowledged");
      }
      handling = secondsSince(start);
    }

    start = System.nanoTime();
    for (int i = 0; i < ONE_BY_ONE; i++) {
      contender.sendOne();
    }
    double oneByOne = secondsSince(start);
    return new double[] {
      MESSAGES / sending,
      MESSAGES / handling,
      MESSAGES / (sending + handling),
      ONE_BY_ONE / oneByOne
    };
  }

  private static double secondsSince(long start) {
    return (System.nanoTime() - start) / 1e9;
  }

  private static void report(List<double[]> bare, List<double[]> ours) {
    System.out.printf("Messages a second, median of %d rounds (lowest to highest)%n", bare.size());
    System.out.printf("%-24s %-28s %-28s %s%n", "", "bare jnats", "Understudy", "ratio");
    for (int phase = 0; phase < PHASES.size(); phase++) {
      List<Double> theirs = column(bare, phase);
      List<Double> mine = column(ours, phase);
      System.out.printf(
          "%-24s %-28s %-28s %.2f%n",
          PHASES.get(phase), summary(theirs), summary(mine), median(mine) / median(theirs));
    }
  }

  private static List<Double> column(List<double[]> rounds, int phase) {
    return rounds.stream().map(rates -> rates[phase]).toList();
  }

  private static double median(List<Double> rates) {
    return Quantiles.median().compute(rates);
  }

  private static String summary(List<Double> rates) {
    return String.format(
        "%,.0f (%,.0f to %,.0f)", median(rates), Collections.min(rates), Collections.max(rates));
  }
}
