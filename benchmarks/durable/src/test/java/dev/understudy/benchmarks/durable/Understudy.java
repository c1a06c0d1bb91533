package dev.understudy.benchmarks.durable;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Durable actors with their default settings. Each message is stored, read back and handled. */
final class Understudy {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final int BATCH = 1_000;
  private static final String TOTAL =
      "SELECT sum(CAST(CAST(convert_from(body, 'UTF8') AS json) ->> 'total' AS int8))"
          + " FROM understudy_states";

  record Add(int amount) {}

  record Counter(long total) {}

  private static final Kind<Add, Counter> COUNTER = Kind.of("counter", Add.class, Counter.class);
  private static final Add ONE = new Add(1);

  private Understudy() {}

  private static DurableSpec<Add, Counter> spec(Kind<Add, Counter> kind, Runnable onTurn) {
    return DurableSpec.of(
        kind,
        key -> new Counter(0),
        (counter, add, context) -> {
          onTurn.run();
          context.reply(counter.total() + add.amount());
          return new Counter(counter.total() + add.amount());
        });
  }

  static void asks(String url, int keys) throws Exception {
    Meter.check(asks(Store.postgres(url), url, keys), url, TOTAL);
  }

  private static long asks(Store store, String url, int keys) throws Exception {
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = Durable.open(system, store);
      durable.host(spec(COUNTER, () -> {}));
      return Meter.asks(
          url, keys, Row.WINDOW, key -> durable.ref(COUNTER, key).ask(ONE, Long.class, TIMEOUT));
    }
  }

  static void asksOnAFile() throws Exception {
    Path folder = Files.createTempDirectory("understudy-file");
    Path file = folder.resolve("store.db");
    Meter.check(
        asks(Store.file(file), null, Row.KEYS),
        "jdbc:sqlite:" + file,
        "SELECT sum(CAST(body AS text) ->> 'total') FROM understudy_states");
    Files.delete(file);
    Files.delete(folder.resolve("store.db.lock"));
    Files.delete(folder);
  }

  /** Keeps this many messages stored, by sending one for each that is handled. */
  static void tells(String url, int keys, int backlog, int warmSeconds) throws Exception {
    Meter meter = new Meter();
    Semaphore room = new Semaphore(0);
    AtomicLong sent = new AtomicLong();
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = Durable.open(system, Store.postgres(url));
      Meter.execute(
          url,
          """
          INSERT INTO understudy_states
          SELECT 'counter', 'k' || n, '{"total":0}' FROM generate_series(0, %s - 1) n"""
              .formatted(keys));
      Runnable sendBatch =
          () -> {
            List<Map.Entry<String, Add>> batch = new ArrayList<>();
            for (int i = 0; i < BATCH; i++) { // a prime stride scatters them over the index
              batch.add(Map.entry("k" + sent.getAndIncrement() * 7_919 % keys, ONE));
            }
            durable.tellAll(COUNTER, batch);
          };
      while (sent.get() < backlog) {
        sendBatch.run();
      }
      Runnable onTurn =
          () -> {
            meter.confirmed.increment();
            room.release();
          };
      durable.host(spec(COUNTER, onTurn).withCapacity(2_000_000, 100_000));
      for (int sender = 0; sender < 4; sender++) {
        meter.repeat(
            () -> {
              room.acquire(BATCH);
              sendBatch.run();
            });
      }
      meter.measure(url, warmSeconds);
    }
    Meter.check(
        sent.get() - Meter.number(url, "SELECT count(*) FROM understudy_inbox"), url, TOTAL);
  }

  /** No dead row can be removed while it is open. The rate is that of the minute's last seconds. */
  static void tellsBesideAnOpenTransaction(String url) throws Exception {
    try (Connection open = DriverManager.getConnection(url);
        Statement statement = open.createStatement()) {
      statement.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_current_xact_id()");
      tells(url, Row.KEYS, Row.WINDOW, 55);
    }
  }

  /** One call at a time, each after a pause, the three kinds of call in turn. */
  static void latency(String url) throws Exception {
    Meter.execute(url, "CREATE TABLE bare (n int8)");
    try (ActorSystem system = ActorSystem.create();
        Connection connection = DriverManager.getConnection(url);
        PreparedStatement insert = connection.prepareStatement("INSERT INTO bare VALUES (1)")) {
      Durable host = Durable.open(system, Store.postgres(url));
      Durable other = Durable.builder(Store.postgres(url)).name("other").open(system);
      host.host(spec(COUNTER, () -> {}));
      Map<String, Callable<?>> calls = new LinkedHashMap<>();
      calls.put("bare commit", insert::executeUpdate);
      calls.put(
          "ask on the host", () -> host.ref(COUNTER, "a").ask(ONE, Long.class, TIMEOUT).get());
      calls.put(
          "ask from elsewhere", () -> other.ref(COUNTER, "a").ask(ONE, Long.class, TIMEOUT).get());
      Map<String, List<Double>> millis = new LinkedHashMap<>();
      for (int round = -1_500; round < 200; round++) {
        for (Map.Entry<String, Callable<?>> call : calls.entrySet()) {
          TimeUnit.MILLISECONDS.sleep(round < 0 ? 0 : 5);
          long began = System.nanoTime();
          call.getValue().call();
          double took = (double) (System.nanoTime() - began) / 1e6;
          if (round >= 0) {
            millis.computeIfAbsent(call.getKey(), name -> new ArrayList<>()).add(took);
          }
        }
      }
      millis.forEach((name, times) -> Meter.print(name + ", median ms", Meter.median(times)));
    }
  }

  /** Counts what the server runs for a host of ten kinds that has no mail. */
  static void idle(String url) throws Exception {
    Meter.execute(url, "CREATE EXTENSION pg_stat_statements");
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable =
          Durable.open(system, Store.postgres(url + "&options=-c%20pg_stat_statements.track=top"));
      for (int i = 0; i < 10; i++) {
        Kind<Add, Counter> kind = Kind.of("kind" + i, Add.class, Counter.class);
        durable.host(spec(kind, () -> {}));
        durable.ref(kind, "a").ask(ONE, Long.class, TIMEOUT).get();
      }
      TimeUnit.SECONDS.sleep(2);
      Meter.execute(url, "SELECT pg_stat_statements_reset()");
      TimeUnit.SECONDS.sleep(10);
      String calls = "SELECT sum(calls) FROM pg_stat_statements";
      Meter.print(
          "queries a second",
          (double) Meter.number(url, calls + " WHERE query ~ 'understudy_'") / 10);
      Meter.print("statements a second, settings included", (double) Meter.number(url, calls) / 10);
    }
  }
}
