package dev.understudy.benchmarks.durable;

import java.util.LinkedHashMap;
import java.util.Map;

/** The rows. Each adds one to the counter of a key, and prints its figures. */
final class Row {
  static final int KEYS = 10_000;

  /** How many messages may be unconfirmed. */
  static final int WINDOW = Integer.getInteger("window", 10_000);

  interface Measurement {
    void run(String url) throws Exception;
  }

  static final Map<String, Measurement> ALL = new LinkedHashMap<>();

  static {
    ALL.put("keys understudy", url -> Understudy.asks(url, KEYS));
    ALL.put("keys pekko", url -> Pekko.sharded(url, KEYS));
    ALL.put("keys jdbc", url -> Jdbc.transactions(url, false));
    ALL.put("keys one-statement", url -> Jdbc.transactions(url, true));
    ALL.put("hot understudy", url -> Understudy.asks(url, 1));
    ALL.put("hot pekko", url -> Pekko.sharded(url, 1));
    ALL.put("hot pekko-async", Pekko::pipelined);
    ALL.put("tell plain", url -> Understudy.tells(url, KEYS, WINDOW, 10));
    ALL.put("tell backlog", url -> Understudy.tells(url, KEYS, 1_000_000, 10));
    ALL.put("tell million-keys", url -> Understudy.tells(url, 1_000_000, WINDOW, 10));
    ALL.put("tell open-transaction", Understudy::tellsBesideAnOpenTransaction);
    ALL.put("file", url -> Understudy.asksOnAFile());
    ALL.put("latency", Understudy::latency);
    ALL.put("idle", Understudy::idle);
  }

  private Row() {}

  public static void main(String[] arguments) {
    try {
      ALL.get(arguments[0]).run(arguments[1]);
      System.exit(0);
    } catch (Throwable e) {
      Thread.currentThread().getThreadGroup().uncaughtException(Thread.currentThread(), e);
      System.exit(1);
    }
  }
}
