package dev.understudy.benchmarks.durable;

import static com.google.common.base.Preconditions.checkState;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;

/** Keeps a load going, and measures its rate and what it costs the server. */
final class Meter {
  static final int WARM_SECONDS = Integer.getInteger("warm", 20);
  private static final int SECONDS = 5;

  /** Sends the next message, or several. */
  interface Load {
    void next() throws Exception;
  }

  final LongAdder confirmed = new LongAdder();
  private final AtomicReference<Throwable> failure = new AtomicReference<>();
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean isOver;

  void repeat(Load load) {
    Thread thread =
        new Thread(
            () -> {
              try {
                while (!isOver) {
                  load.next();
                }
              } catch (Throwable e) {
                failure.set(e);
              }
            });
    threads.add(thread);
    thread.start();
  }

  /** Asks the keys in turn, with a window of asks open, and returns how many were answered. */
  static long asks(String url, int keys, int window, Function<String, CompletionStage<?>> ask)
      throws Exception {
    Meter meter = new Meter();
    Semaphore open = new Semaphore(window);
    AtomicLong sent = new AtomicLong();
    meter.repeat(
        () -> {
          open.acquire();
          ask.apply("k" + sent.getAndIncrement() % keys)
              .whenComplete(
                  (reply, error) -> {
                    meter.failure.compareAndSet(null, error);
                    meter.confirmed.increment();
                    open.release();
                  });
        });
    meter.measure(url, WARM_SECONDS);
    open.acquire(window);
    return meter.confirmed.sum();
  }

  /** Warms up, measures, prints, and ends the load. */
  void measure(String url, int warmSeconds) throws Exception {
    TimeUnit.SECONDS.sleep(warmSeconds);
    Usage before = Usage.of(url, confirmed);
    TimeUnit.SECONDS.sleep(SECONDS);
    Usage after = Usage.of(url, confirmed);
    isOver = true;
    for (Thread thread : threads) {
      thread.join();
    }
    if (failure.get() != null) {
      throw new ExecutionException(failure.get());
    }
    double messages = (double) (after.messages - before.messages);
    print("messages a second", messages * 1e9 / (double) (after.nanos - before.nanos));
    print("JVM CPU us a message", (double) (after.jvm - before.jvm) / 1e3 / messages);
    if (url != null) {
      print("server CPU us a message", (double) (after.server - before.server) / 1e3 / messages);
      print("WAL bytes a message", (double) (after.wal - before.wal) / messages);
    }
  }

  private record Usage(long nanos, long messages, long jvm, long server, long wal) {
    static Usage of(String url, LongAdder confirmed) throws SQLException {
      long server = 0;
      long wal = 0;
      if (url != null) {
        long checkpointer =
            number(url, "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'");
        ProcessHandle postmaster =
            ProcessHandle.of(checkpointer).flatMap(ProcessHandle::parent).orElseThrow();
        server = postmaster.children().mapToLong(Usage::cpu).sum();
        wal = number(url, "SELECT pg_current_wal_insert_lsn() - '0/0'");
      }
      return new Usage(
          System.nanoTime(), confirmed.sum(), cpu(ProcessHandle.current()), server, wal);
    }

    static long cpu(ProcessHandle process) {
      return process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos();
    }
  }

  static void print(String figure, double value) {
    System.out.printf(Locale.ROOT, "%s: %.2f%n", figure, value);
  }

  static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  static void execute(String url, String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  static long number(String url, String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return row.getLong(1);
    }
  }

  /** Fails unless the database holds just what was confirmed. */
  static void check(long expected, String url, String sql) throws SQLException {
    long stored = number(url, sql);
    checkState(stored == expected, "%s were confirmed and %s are stored", expected, stored);
  }
}
