package dev.understudy.durable.store;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Finds new rows by their transaction: it is visible in this snapshot and was not in the last. */
final class PostgresArrivals implements Arrivals {
  private static final String SQL =
      """
      SELECT CAST(pg_current_snapshot() AS text), kind, lowest, shards
      FROM (SELECT 1) one LEFT JOIN (
        SELECT kind, min(id) AS lowest, bit_or(CAST(1 AS int8) << shard) AS shards FROM (
          SELECT kind, id, shard FROM $inbox
          WHERE tx >= pg_snapshot_xmax(CAST(? AS pg_snapshot))
            AND tx < pg_snapshot_xmax(pg_current_snapshot())
          UNION ALL
          SELECT kind, id, shard FROM $inbox WHERE tx = ANY (ARRAY(
            SELECT open FROM pg_snapshot_xip(CAST(? AS pg_snapshot)) open
            WHERE pg_visible_in_snapshot(open, pg_current_snapshot())))
          OFFSET 0
        ) arrived GROUP BY kind
      ) kinds ON true""";

  private @Nullable String last;

  @Override
  public boolean read(Tx tx, Listener listener) throws SQLException {
    String before = last;
    tx.each(
        SQL,
        row -> {
          last = row.getString(1);
          String kind = row.getString(2);
          if (kind != null) {
            listener.arrived(kind, row.getLong(3), row.getLong(4));
          }
        },
        before,
        before);
    if (before != null && end(requireNonNull(last)) < end(before)) {
      throw new SQLException("the server has gone back in time, as after a failover", "08007");
    }
    return before != null;
  }

  /** Returns the middle of "xmin:xmax:xip". */
  private static long end(String snapshot) {
    return Long.parseLong(snapshot.substring(snapshot.indexOf(':') + 1, snapshot.lastIndexOf(':')));
  }

  @Override
  public void reset() {
    last = null;
  }
}
