package dev.understudy.durable.engine;

import dev.understudy.durable.format.Micros;
import dev.understudy.durable.store.Secrets;
import dev.understudy.runtime.log.Log;
import java.sql.SQLException;
import org.slf4j.LoggerFactory;

/** The backoff while the database is away, and the one line that says so. */
final class Outage {
  private static final Log log = Log.of(Outage.class);
  private static final long FIRST_DELAY = 10 * Micros.MILLISECOND;

  private final String path;
  private final long longestDelay;
  private int failures;
  private long began;
  private long resumesAt;

  Outage(String path, long lease) {
    this.path = path;
    this.longestDelay = Math.min(Micros.SECOND, lease / 4);
  }

  long resumesAt() {
    return resumesAt;
  }

  /** A single failure, such as a deadlock or a stale connection, is not worth a line. */
  void failed(SQLException cause, long now) {
    began = failures == 0 ? now : began;
    resumesAt = now + Math.min(longestDelay, FIRST_DELAY << Math.min(failures, 20));
    if (++failures == 2) {
      log.warn(
          "{} cannot use its database, and keeps trying; senders wait and nothing is lost: {}",
          path,
          Secrets.reason(cause));
    }
  }

  void succeeded(long now) {
    if (failures >= 2) {
      LoggerFactory.getLogger(Outage.class)
          .info("{} has its database back after {} ms", path, (now - began) / Micros.MILLISECOND);
    }
    failures = 0;
  }
}
