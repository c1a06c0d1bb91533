package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who is alive, what each hosts, and who owns each shard. A shard leaves its owner in two ways
 * only: the owner releases it, or the owner's row is deleted, which {@link Commits#fence} holds
 * off.
 */
public final class Hosts {
  /** One host of one kind, or of none while it drains. */
  public record Member(long host, @Nullable String kind, boolean isExpired, boolean hasDueRetry) {}

  /** The members in the order of their ids, and the time until the next timer. */
  public record Roll(List<Member> members, long nextTimer) {}

  /** The shards that were gained, and those among them whose last owner died. */
  public record Gain(long shards, long orphaned) {}

  private Hosts() {}

  /** Stores a kind's capacity, and creates its shards. */
  public static boolean register(Tx tx, String kind, Capacity capacity) throws SQLException {
    tx.update(
        """
        INSERT INTO $kinds VALUES (?, ?, ?) ON CONFLICT (kind)
        DO UPDATE SET capacity = excluded.capacity, key_capacity = excluded.key_capacity""",
        kind,
        capacity.ofKind(),
        capacity.ofKey());
    if (tx.number("SELECT count(*) FROM $shards WHERE kind = ?", kind) > 0) {
      return false;
    }
    List<@Nullable Object[]> rows = new ArrayList<>();
    for (int shard = 0; shard < Shards.COUNT; shard++) {
      rows.add(new Object[] {kind, shard});
    }
    tx.batch("INSERT INTO $shards (kind, shard) VALUES (?, ?)", rows);
    return true;
  }

  public static int join(Tx tx, long host) throws SQLException {
    return tx.update(
        "INSERT INTO $hosts VALUES (?, " + tx.database().leaseEnd() + ") ON CONFLICT DO NOTHING",
        host);
  }

  static int renew(Tx tx, long host) throws SQLException {
    return tx.update(
        "UPDATE $hosts SET expires = " + tx.database().leaseEnd() + " WHERE id = ?", host);
  }

  /** Sets the kinds of which the host wants a share. */
  public static void offer(Tx tx, long host, List<String> kinds) throws SQLException {
    tx.update("DELETE FROM $members WHERE host = ?", host);
    List<@Nullable Object[]> rows = new ArrayList<>();
    kinds.forEach(kind -> rows.add(new Object[] {host, kind}));
    tx.batch("INSERT INTO $members VALUES (?, ?)", rows);
  }

  public static Roll call(Tx tx) throws SQLException {
    List<Member> members = new ArrayList<>();
    long nextTimer = Micros.NEVER;
    try (ResultSet row =
        tx.query(
            """
            SELECT h.id, m.kind, h.expires < {now},
              (SELECT retry_at FROM $stuck s WHERE s.kind = m.kind AND retry_at IS NOT NULL
               ORDER BY retry_at LIMIT 1) <= {now},
              (SELECT due FROM $timers WHERE due IS NOT NULL ORDER BY due LIMIT 1) - {now}
            FROM $hosts h LEFT JOIN $members m ON m.host = h.id ORDER BY h.id""")) {
      while (row.next()) {
        members.add(
            new Member(row.getLong(1), row.getString(2), row.getBoolean(3), row.getBoolean(4)));
        nextTimer = Tx.numberOr(row, 5, Micros.NEVER);
      }
    }
    return new Roll(members, nextTimer);
  }

  /** Frees the shards of a host whose lease has run out, unless it is in the middle of a commit. */
  public static boolean reap(Tx tx, long host) throws SQLException {
    if (tx.number("SELECT 1 FROM $hosts WHERE id = ? AND expires < {now} {skip locked}", host)
        == 0) {
      return false;
    }
    remove(tx, host, true);
    return true;
  }

  /** Ends a host that stops in good order, and its session. */
  public static boolean leave(Tx tx, long host) throws SQLException {
    remove(tx, host, false);
    tx.update("UPDATE $stuck SET marked_by = NULL, retry_at = {now} WHERE marked_by = ?", host);
    return true;
  }

  private static void remove(Tx tx, long host, boolean died) throws SQLException {
    tx.update("DELETE FROM $hosts WHERE id = ?", host);
    tx.update("DELETE FROM $members WHERE host = ?", host);
    tx.update("UPDATE $shards SET owner = NULL, orphaned = ? WHERE owner = ?", died ? 1 : 0, host);
  }

  /**
   * Releases all of the host's shards of a kind but those to keep, and takes up to {@code wanted}
   * free ones. So a trade whose outcome was not heard is put right by the next.
   */
  public static Gain trade(Tx tx, long host, String kind, long keep, int wanted)
      throws SQLException {
    tx.update(
        """
        UPDATE $shards SET owner = NULL, orphaned = 0
        WHERE kind = ? AND owner = ? AND ((CAST(? AS int8) >> shard) & 1) = 0""",
        kind,
        host,
        keep);
    long gained = 0;
    long orphaned = 0;
    try (ResultSet row =
        tx.query(
            "SELECT shard, orphaned FROM $shards WHERE kind = ? AND owner IS NULL"
                + " ORDER BY shard LIMIT ? {skip locked}",
            kind,
            wanted)) {
      while (row.next()) {
        gained |= Shards.bit(row.getInt(1));
        orphaned |= row.getLong(2) << row.getInt(1);
      }
    }
    if (gained != 0) {
      String those = " WHERE kind = ? AND ((CAST(? AS int8) >> shard) & 1) = 1";
      tx.update("UPDATE $shards SET owner = ?" + those, host, kind, gained);
      // This host may run a newer version, so what has failed need not wait out its backoff.
      tx.update(
          "UPDATE $stuck SET retry_at = {now}"
              + those
              + " AND retry_at > {now}"
              + " AND failures > attempts",
          kind,
          gained);
    }
    return new Gain(gained, orphaned);
  }
}
