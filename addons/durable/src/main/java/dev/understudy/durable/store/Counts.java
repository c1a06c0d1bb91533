package dev.understudy.durable.store;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Counts backlogs, and removes what has outlived its retention. */
public final class Counts {
  private static final int LARGEST_KEYS = 256;
  private static final int SWEEP = 5_000;

  /**
   * A kind's figures.
   *
   * @param age of the oldest message, in microseconds
   * @param flowing the backlog without the mail of stuck keys, and without what is past a key's
   *     capacity
   * @param largest the backlogs of the fullest keys
   * @param others a bound on the backlog of any other key
   */
  public record Count(
      Capacity capacity,
      long backlog,
      long age,
      long stuckKeys,
      long deadLetters,
      long flowing,
      Map<String, Long> largest,
      long others) {
    public static final Count EMPTY = new Count(Capacity.DEFAULT, 0, 0, 0, 0, 0, Map.of(), 0);
  }

  private Counts() {}

  /** Returns the kinds that have ever been hosted. */
  public static List<String> kinds(Tx tx) throws SQLException {
    return tx.list("SELECT kind FROM $kinds", row -> row.getString(1));
  }

  /** Counts the kinds, in one statement unless keys are stuck or may be nearly full. */
  public static Map<String, Count> count(Tx tx, Collection<String> kinds) throws SQLException {
    Map<String, Count> counts = new HashMap<>();
    if (kinds.isEmpty()) {
      return counts;
    }
    tx.each(
        """
        WITH asked (kind) AS (VALUES %s)
        SELECT asked.kind, k.capacity, k.key_capacity, i.backlog, {now} - i.oldest,
          (SELECT count(*) FROM $stuck s WHERE s.kind = asked.kind AND error IS NOT NULL),
          (SELECT count(*) FROM $dead d WHERE d.kind = asked.kind)
        FROM asked LEFT JOIN $kinds k ON k.kind = asked.kind LEFT JOIN (
          SELECT kind, count(*) AS backlog, min(sent) AS oldest FROM $inbox
          WHERE kind IN (SELECT kind FROM asked) GROUP BY kind) i ON i.kind = asked.kind"""
            .formatted(String.join(",", Collections.nCopies(kinds.size(), "(?)"))),
        row -> {
          Capacity capacity =
              row.getLong(2) == 0 ? Capacity.DEFAULT : new Capacity(row.getLong(2), row.getLong(3));
          long backlog = row.getLong(4);
          long age = Math.max(0, row.getLong(5));
          counts.put(
              row.getString(1),
              new Count(
                  capacity,
                  backlog,
                  age,
                  row.getLong(6),
                  row.getLong(7),
                  backlog,
                  Map.of(),
                  backlog));
        },
        kinds.toArray());
    for (Map.Entry<String, Count> each : counts.entrySet()) {
      each.setValue(refine(tx, each.getKey(), each.getValue()));
    }
    return counts;
  }

  private static Count refine(Tx tx, String kind, Count rough) throws SQLException {
    long flowing = rough.backlog();
    if (rough.stuckKeys() > 0) {
      flowing -=
          tx.number(
              """
              SELECT count(*) FROM $stuck s
                JOIN $inbox m ON m.kind || '/' || m.key = s.kind || '/' || s.key
              WHERE s.kind = ? AND s.error IS NOT NULL""",
              kind);
    }
    Map<String, Long> largest = new HashMap<>();
    long others = rough.backlog();
    if (rough.backlog() >= rough.capacity().ofKey() / 2 && rough.backlog() > 0) {
      try (ResultSet row =
          tx.query(
              """
              SELECT key, n, EXISTS (
                SELECT 1 FROM $stuck s WHERE s.kind = ? AND s.key = top.key AND error IS NOT NULL)
              FROM (SELECT key, count(*) AS n FROM $inbox WHERE kind = ? GROUP BY key
                    ORDER BY 2 DESC LIMIT ?) top""",
              kind,
              kind,
              LARGEST_KEYS)) {
        while (row.next()) {
          largest.put(row.getString(1), row.getLong(2));
          // Handlers can overfill a slow key, which must not close the kind to all others.
          flowing -= row.getBoolean(3) ? 0 : Math.max(0, row.getLong(2) - rough.capacity().ofKey());
        }
      }
      others = largest.size() < LARGEST_KEYS ? 0 : Collections.min(largest.values());
    }
    return new Count(
        rough.capacity(),
        rough.backlog(),
        rough.age(),
        rough.stuckKeys(),
        rough.deadLetters(),
        Math.max(0, flowing),
        largest,
        others);
  }

  /** Counts one key's messages. */
  public static long ofKey(Tx tx, String kind, String key) throws SQLException {
    return tx.number("SELECT count(*) FROM $inbox WHERE kind || '/' || key = ?", kind + "/" + key);
  }

  /** Removes some expired receipts, replies and sessions, and returns whether more are left. */
  public static boolean sweep(Tx tx) throws SQLException {
    String row = tx.database() instanceof Postgres ? "ctid" : "rowid";
    String among = tx.database() instanceof Postgres ? "= ANY (ARRAY(%s))" : "IN (%s)";
    int most = 0;
    for (String table : List.of("$receipts", "$replies", "$sessions")) {
      String expired =
          "SELECT %s FROM %s WHERE expires <= {now} LIMIT %s {skip locked}"
              .formatted(row, table, SWEEP);
      String sql = "DELETE FROM " + table + " WHERE " + row + " " + among.replace("%s", expired);
      most = Math.max(most, tx.update(sql));
    }
    return most == SWEEP;
  }
}
