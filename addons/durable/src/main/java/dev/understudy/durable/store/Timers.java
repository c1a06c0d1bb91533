package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A due timer is copied to the inbox, and its row stays until that message is handled. The message
 * counts only while the row has its id, so cancelling or replacing the timer is never too late.
 */
public final class Timers {
  private static final int MOST = 1_000;

  private Timers() {}

  static void write(Tx tx, List<Changes> all) throws SQLException {
    List<@Nullable Object[]> gone = new ArrayList<>();
    List<@Nullable Object[]> set = new ArrayList<>();
    for (Changes each : all) {
      each.timers.forEach(
          (name, change) -> {
            if (change.isEmpty()) {
              gone.add(new Object[] {each.kind, each.key, name});
            } else {
              Changes.Timer timer = change.get();
              set.add(
                  new Object[] {
                    each.kind,
                    each.key,
                    name,
                    each.shard,
                    UUID.randomUUID().toString(),
                    timer.isDelay() ? timer.micros() : null,
                    timer.micros(),
                    timer.body()
                  });
            }
          });
    }
    tx.batch("DELETE FROM $timers WHERE kind = ? AND key = ? AND name = ?", gone);
    tx.database()
        .insertAll(
            tx,
            """
            INSERT INTO $timers
            SELECT kind, key, name, shard, message_id, coalesce({now} + delay, due), body FROM {rows}
            ON CONFLICT (kind, key, name)
            DO UPDATE SET message_id = excluded.message_id, due = excluded.due, body = excluded.body""",
            List.of(
                "kind text",
                "key text",
                "name text",
                "shard int4",
                "message_id text",
                "delay int8",
                "due int8",
                "body bytea"),
            set);
  }

  /** Sends the messages of some due timers, of any kind and shard, and returns how many. */
  public static int fire(Tx tx) throws SQLException {
    List<@Nullable Object[]> due =
        tx.list(
            "SELECT kind, key, name FROM $timers WHERE due <= {now} ORDER BY due LIMIT "
                + MOST
                + " {skip locked}",
            row -> new Object[] {row.getString(1), row.getString(2), row.getString(3)});
    tx.batch(
        """
        INSERT INTO $inbox (sent, kind, key, shard, message_id, timer, body)
        SELECT {now}, kind, key, shard, message_id, name, body FROM $timers
        WHERE kind = ? AND key = ? AND name = ?""",
        due);
    tx.batch("UPDATE $timers SET due = NULL WHERE kind = ? AND key = ? AND name = ?", due);
    return due.size();
  }

  /** Returns the time until the next one is due, or {@link Micros#NEVER}. */
  public static long next(Tx tx) throws SQLException {
    return tx.list(
            "SELECT (SELECT due FROM $timers WHERE due IS NOT NULL ORDER BY due LIMIT 1) - {now}",
            row -> Tx.numberOr(row, 1, Micros.NEVER))
        .get(0);
  }
}
