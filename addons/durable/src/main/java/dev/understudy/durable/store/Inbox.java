package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts messages in, finds the keys that have some, and loads them. */
public final class Inbox {
  private static final List<String> COLUMNS =
      List.of(
          "kind text",
          "key text",
          "shard int4",
          "message_id text",
          "asker int8",
          "ask int8",
          "body bytea");

  /** No part of the primary key is named, so the planner cannot prefer it to the key's index. */
  private static final String MAIL =
      """
      SELECT id, body,
        CASE WHEN message_id IS NOT NULL AND timer IS NULL THEN (
          SELECT answer FROM $receipts r WHERE r.kind = m.kind AND r.key = m.key
            AND r.message_id = m.message_id AND r.expires + 0 > {now}) END AS answer,
        CASE WHEN timer IS NOT NULL THEN (
          SELECT message_id FROM $timers t
          WHERE t.kind = m.kind AND t.key = m.key AND t.name = m.timer) END AS armed,
        message_id, timer, asker, ask
      FROM $inbox m
      WHERE kind || '/' || key = :kind || '/' || :key AND id BETWEEN :first AND :last
      ORDER BY id LIMIT :most""";

  private static final String HEADS =
      """
      SELECT 0 AS id, a.body, CAST(NULL AS bytea) AS answer,
        s.message, s.attempts, s.failures, s.deaths, s.marked_by, s.retry_at - {now} AS delay, s.error
      FROM (SELECT 1) one
        LEFT JOIN $states a ON a.kind = :kind AND a.key = :key
        LEFT JOIN $stuck s ON s.kind = :kind AND s.key = :key
      LIMIT 1""";

  /** A key that has mail, from this id on. */
  public record Sighting(String key, int shard, long first) {}

  /** The keys in a stretch of the inbox, oldest first, and where that stretch ended. */
  public record Scan(List<Sighting> keys, long last, boolean reachedEnd) {}

  private Inbox() {}

  /** Stores the letters, whose ids ascend in the order of the list. */
  public static void put(Tx tx, List<Letter> letters) throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>(letters.size());
    for (Letter each : letters) {
      boolean isAsk = each.asker() != 0;
      rows.add(
          new Object[] {
            each.kind(),
            each.key(),
            Shards.of(each.key()),
            each.messageId(),
            isAsk ? each.asker() : null,
            isAsk ? each.ask() : null,
            each.body()
          });
    }
    tx.database()
        .insertAll(
            tx,
            """
            INSERT INTO $inbox (sent, kind, key, shard, message_id, asker, ask, body)
            SELECT {now}, kind, key, shard, message_id, asker, ask, body FROM {rows}""",
            COLUMNS,
            rows);
  }

  /** Looks at this many of a kind's messages after an id, and returns the keys in the shards. */
  public static Scan scan(Tx tx, String kind, long shards, long after, int rows)
      throws SQLException {
    List<Sighting> keys = new ArrayList<>();
    long last = after;
    long seen = 0;
    try (ResultSet row =
        tx.query(
            """
            WITH stretch AS MATERIALIZED (
              SELECT id, key, shard FROM $inbox WHERE kind = ? AND id > ? ORDER BY id LIMIT ?)
            SELECT NULL, count(*), max(id) FROM stretch
            UNION ALL
            SELECT key, min(shard), min(id) FROM stretch
            WHERE ((CAST(? AS int8) >> shard) & 1) = 1 GROUP BY key""",
            kind,
            after,
            rows,
            shards)) {
      while (row.next()) {
        String key = row.getString(1);
        if (key == null) {
          seen = row.getLong(2);
          last = Math.max(after, row.getLong(3));
        } else {
          keys.add(new Sighting(key, row.getInt(2), row.getLong(3)));
        }
      }
    }
    keys.sort(Comparator.comparingLong(Sighting::first));
    return new Scan(keys, last, seen < rows);
  }

  /** Returns the keys in the shards whose retry is due, longest due first. */
  public static List<Sighting> dueRetries(Tx tx, String kind, long shards, int most)
      throws SQLException {
    return tx.list(
        """
        SELECT key, shard FROM $stuck
        WHERE kind = ? AND retry_at <= {now} AND ((CAST(? AS int8) >> shard) & 1) = 1
        ORDER BY retry_at LIMIT ?""",
        row -> new Sighting(row.getString(1), row.getInt(2), 0),
        kind,
        shards,
        most);
  }

  /** Returns the time until the shards' next retry that is not due yet. */
  public static long nextRetry(Tx tx, String kind, long shards, long after) throws SQLException {
    List<Long> next =
        tx.list(
            """
            SELECT retry_at - {now} FROM $stuck
            WHERE kind = ? AND retry_at > {now} AND ((CAST(? AS int8) >> shard) & 1) = 1
            ORDER BY retry_at LIMIT 1""",
            row -> row.getLong(1),
            kind,
            shards);
    return next.isEmpty() ? Micros.NEVER : after + next.get(0);
  }

  /** Fills in the folders in order, until their states, and again their mail, reach the budget. */
  public static void load(Tx tx, String kind, List<Folder> folders, long budget)
      throws SQLException {
    List<Folder> unknown = folders.stream().filter(folder -> !folder.isLoaded).toList();
    if (!unknown.isEmpty()) {
      tx.database()
          .forEach(
              tx, HEADS, kind, unknown, budget, (index, row) -> readHead(unknown.get(index), row));
    }
    List<Folder> due =
        folders.stream()
            .filter(folder -> folder.isLoaded && (folder.trouble == null || folder.trouble.isDue()))
            .toList();
    if (due.isEmpty()) {
      return;
    }
    long states = due.stream().mapToLong(Folder::bytes).sum();
    tx.database()
        .forEach(tx, MAIL, kind, due, budget, (index, row) -> readMail(due.get(index), row));
    due.forEach(folder -> folder.hasMore = folder.mail().size() == folder.most);
    if (due.stream().mapToLong(Folder::bytes).sum() - states >= budget) {
      int cut = due.size() - 1;
      while (due.get(cut).mail().isEmpty()) {
        due.get(cut--).isLoaded = false;
      }
      due.get(cut).hasMore = true;
    }
  }

  private static long readHead(Folder folder, ResultSet row) throws SQLException {
    folder.isLoaded = true;
    folder.state = row.getBytes(2);
    folder.bytes = folder.state == null ? 0 : folder.state.length;
    long message = Tx.numberOr(row, 4, -1);
    if (message >= 0) {
      folder.trouble =
          new Trouble(
              message,
              row.getInt(5),
              row.getInt(6),
              row.getInt(7),
              row.getLong(8),
              Tx.numberOr(row, 9, Micros.NEVER),
              row.getString(10));
      // Nobody has kept track of a stuck key's mail.
      folder.first = 0;
      folder.last = Long.MAX_VALUE;
      folder.most = 1;
    }
    return folder.bytes;
  }

  private static long readMail(Folder folder, ResultSet row) throws SQLException {
    byte[] body = row.getBytes(2);
    byte[] earlier = row.getBytes(3);
    String messageId = row.getString(5);
    String timer = row.getString(6);
    boolean isCancelled = timer != null && !Objects.equals(messageId, row.getString(4));
    folder
        .mail()
        .add(
            new Mail(
                row.getLong(1),
                body,
                messageId,
                timer,
                row.getLong(7),
                row.getLong(8),
                earlier,
                isCancelled));
    long bytes = body.length + (earlier == null ? 0L : earlier.length);
    folder.bytes += bytes;
    return bytes;
  }

  /** Returns a key's committed state. */
  public static Optional<byte[]> state(Tx tx, String kind, String key) throws SQLException {
    return tx
        .list(
            "SELECT body FROM $states WHERE kind = ? AND key = ?",
            row -> row.getBytes(1),
            kind,
            key)
        .stream()
        .findFirst();
  }
}
