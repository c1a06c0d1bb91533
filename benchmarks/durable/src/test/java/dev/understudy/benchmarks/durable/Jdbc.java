package dev.understudy.benchmarks.durable;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicLong;

/** One transaction a message, from many threads. No message is stored, only the counter. */
final class Jdbc {
  private static final int THREADS = Integer.getInteger("threads", 16);

  private Jdbc() {}

  /** Reads the counter, adds in Java and writes it, or else has the server add in one statement. */
  static void transactions(String url, boolean isOneStatement) throws Exception {
    Meter.execute(
        url,
        """
        CREATE TABLE counters (key text COLLATE "C" PRIMARY KEY, total int8) WITH (fillfactor = 70);
        INSERT INTO counters SELECT 'k' || n, 0 FROM generate_series(0, %s - 1) n; ANALYZE"""
            .formatted(Row.KEYS));
    Meter meter = new Meter();
    AtomicLong sent = new AtomicLong();
    for (int i = 0; i < THREADS; i++) {
      Connection connection = DriverManager.getConnection(url);
      connection.setAutoCommit(isOneStatement);
      PreparedStatement read =
          connection.prepareStatement("SELECT total FROM counters WHERE key = ? FOR UPDATE");
      PreparedStatement write =
          connection.prepareStatement(
              "UPDATE counters SET total = "
                  + (isOneStatement ? "total + ?" : "?")
                  + " WHERE key = ?");
      meter.repeat(
          () -> {
            String key = "k" + sent.getAndIncrement() % Row.KEYS;
            write.setLong(1, isOneStatement ? 1 : total(read, key) + 1);
            write.setString(2, key);
            write.executeUpdate();
            if (!isOneStatement) {
              connection.commit();
            }
            meter.confirmed.increment();
          });
    }
    meter.measure(url, Meter.WARM_SECONDS / 4);
    Meter.check(meter.confirmed.sum(), url, "SELECT sum(total) FROM counters");
  }

  private static long total(PreparedStatement read, String key) throws SQLException {
    read.setString(1, key);
    try (ResultSet row = read.executeQuery()) {
      row.next();
      return row.getLong(1);
    }
  }
}
