package dev.understudy.durable.chaos;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.Store;
import dev.understudy.fixtures.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Three host JVMs work through transfers on a server of this run's own. Trouble comes in rounds,
 * each of which has every kind once, in an order and with pauses and victims that the seed fixes.
 */
final class PostgresRun implements AutoCloseable {
  private static final int HOSTS = 3;
  private static final int CUTS_OF_EACH_KIND = 8;
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private enum Trouble {
    KILL,
    FREEZE,
    CUT,
    CRASH
  }

  private final long seed;
  private final boolean fenced;
  private final Path logs;
  private final Consumer<String> progress;
  private final Random random;
  private final PostgresServer server;
  private final CommitCutter cutter;
  private final String url;
  private final List<Jvm> hosts = new ArrayList<>();
  private final Map<String, Integer> inflicted = new TreeMap<>();

  PostgresRun(long seed, boolean fenced, Path logs, Consumer<String> progress) throws Exception {
    this.seed = seed;
    this.fenced = fenced;
    this.logs = logs;
    this.progress = progress;
    this.random = new Random(seed);
    this.server = PostgresServer.start();
    this.cutter = new CommitCutter(server.port());
    this.url = server.newDatabase();
  }

  /** Runs whole rounds until that many messages were sent. */
  Outcome run(long messages) throws Exception {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(Books.JOURNAL);
    }
    for (int i = 0; i < HOSTS; i++) {
      hosts.add(startHost(i));
    }
    for (Jvm host : hosts) {
      awaitReady(host);
    }
    ActorSystem system = ActorSystem.create();
    try {
      Durable durable = Durable.open(system, Store.postgres(cutter.route(url)));
      Audit audit = new Audit(seed, sendThroughTrouble(durable, messages));
      audit.awaitTheEnd(durable);
      List<String> faults = new ArrayList<>();
      for (Jvm host : hosts) {
        if (!host.finish()) {
          faults.add("host: one did not close in good order");
        }
      }
      faults.addAll(audit.faults(durable, url));
      return new Outcome(audit.messages(), inflicted, faults);
    } finally {
      system.shutdown(Duration.ofSeconds(10));
    }
  }

  private long[] sendThroughTrouble(Durable durable, long messages) throws Exception {
    try (Senders senders = new Senders(durable, seed)) {
      do {
        List<Trouble> round = new ArrayList<>(List.of(Trouble.values()));
        Collections.shuffle(round, random);
        for (Trouble trouble : round) {
          // More than the senders can be ahead, so that trouble meets hosts that are at work.
          long mark = senders.total() + 4_500 + random.nextInt(2_000);
          await("transfers to be handled", () -> senders.total() >= mark);
          progress.accept(String.format("%,d messages; %s", 2 * senders.total(), trouble));
          inflict(trouble);
        }
      } while (2 * senders.total() < messages);
      return senders.stop();
    }
  }

  private void inflict(Trouble trouble) throws Exception {
    int victim = random.nextInt(HOSTS);
    switch (trouble) {
      case KILL -> {
        hosts.get(victim).close();
        hosts.set(victim, startHost(victim));
        awaitReady(hosts.get(victim));
        count("hosts killed");
      }
      case FREEZE -> {
        hosts.get(victim).signal("STOP");
        Thread.sleep(2 * Host.LEASE.toMillis() + random.nextInt(1_000));
        hosts.get(victim).signal("CONT");
        count("hosts frozen");
      }
      case CUT -> {
        for (int i = 0; i < CUTS_OF_EACH_KIND; i++) {
          for (CommitCutter.Cut cut : CommitCutter.Cut.values()) {
            cutter.order(cut);
            await("a commit to cut", () -> !cutter.hasOrders());
            count("commits cut");
            Thread.sleep(random.nextInt(100));
          }
        }
      }
      case CRASH -> {
        server.crash();
        Thread.sleep(random.nextLong(3 * Host.LEASE.toMillis() / 2));
        server.restart();
        count("database crashes");
      }
    }
  }

  private void count(String what) {
    inflicted.merge(what, 1, Integer::sum);
  }

  private Jvm startHost(int number) throws IOException {
    return new Jvm(logs.resolve("host-" + number + ".log"), Host.class, cutter.route(url), fenced);
  }

  private static void awaitReady(Jvm host) throws IOException {
    checkState(Host.READY.equals(host.output().readLine()), "a host ended as it started");
  }

  private void await(String what, BooleanSupplier condition) throws InterruptedException {
    for (long start = System.nanoTime(); !condition.getAsBoolean(); Thread.sleep(5)) {
      checkState(hosts.stream().allMatch(Jvm::isAlive), "a host ended by itself");
      checkState(
          System.nanoTime() - start < PATIENCE.toNanos(), "waited %s for %s", PATIENCE, what);
    }
  }

  @Override
  public void close() throws IOException {
    try (server;
        cutter) {
      hosts.forEach(Jvm::close);
    }
  }
}
