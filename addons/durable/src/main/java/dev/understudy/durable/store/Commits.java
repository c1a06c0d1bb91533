package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Writes what turns have done, behind the checks that make it happen exactly once. */
public final class Commits {
  private static final long SESSION_RETENTION = 30 * 24 * 3600 * Micros.SECOND;

  private Commits() {}

  /**
   * Gives the transaction its number in this session, or returns false if one with that number has
   * committed. If that one is still open, this waits for it, on the session's row.
   */
  public static boolean number(Tx tx, long number) throws SQLException {
    return tx.update(
            """
            INSERT INTO $sessions AS s VALUES (?, ?, {now} + ?) ON CONFLICT (id) DO UPDATE
            SET commits = excluded.commits, expires = excluded.expires
            WHERE s.commits < excluded.commits""",
            tx.database().session(),
            number,
            SESSION_RETENTION)
        == 1;
  }

  /**
   * Returns whether the host still has its shards, and keeps them from being taken until the
   * transaction ends: they move only when its row is deleted. Renewing the lease does not wait.
   */
  public static boolean fence(Tx tx, long host) throws SQLException {
    return tx.number("/* fence */ SELECT 1 FROM $hosts WHERE id = ? {hold}", host) == 1;
  }

  /** Ends the part of a transaction that is a handler's own, whose settings were the user's. */
  public static void takeOver(Tx tx) throws SQLException {
    if (tx.database() instanceof Postgres) {
      tx.execute("SELECT " + PostgresLink.writing(tx.database()));
    }
  }

  /**
   * Writes the changes and the letters, or returns false if a message has been taken by someone
   * else, in which case the caller rolls back.
   *
   * @param localAsker whose answers are passed on in memory and not stored, or 0
   */
  public static boolean write(Tx tx, List<Changes> all, List<Letter> letters, long localAsker)
      throws SQLException {
    if (!take(tx, all)) {
      return false;
    }
    writeDeletions(tx, all);
    writeStates(tx, all);
    Timers.write(tx, all);
    writeTroubles(tx, all);
    writeAnswers(tx, all, localAsker);
    List<Letter> sends = new ArrayList<>(letters);
    all.forEach(changes -> sends.addAll(changes.sends));
    Inbox.put(tx, sends);
    return true;
  }

  private static boolean take(Tx tx, List<Changes> all) throws SQLException {
    Map<String, LongStream.Builder> byKind = new HashMap<>();
    for (Changes changes : all) {
      for (Mail mail : changes.taken) {
        byKind.computeIfAbsent(changes.kind, kind -> LongStream.builder()).add(mail.id());
      }
    }
    for (Map.Entry<String, LongStream.Builder> kind : byKind.entrySet()) {
      long[] ids = kind.getValue().build().toArray();
      if (tx.database().take(tx, kind.getKey(), ids) < ids.length) {
        return false;
      }
    }
    return true;
  }

  private static void writeDeletions(Tx tx, List<Changes> all) throws SQLException {
    List<@Nullable Object[]> deleted = new ArrayList<>();
    List<@Nullable Object[]> recovered = new ArrayList<>();
    for (Changes each : all) {
      if (each.isDeleted) {
        deleted.add(new Object[] {each.kind, each.key});
      }
      if (each.endsTrouble && each.trouble == null) {
        recovered.add(new Object[] {each.kind, each.key});
      }
    }
    tx.batch("DELETE FROM $states WHERE kind = ? AND key = ?", deleted);
    tx.batch("DELETE FROM $timers WHERE kind = ? AND key = ?", deleted);
    tx.batch("DELETE FROM $stuck WHERE kind = ? AND key = ?", recovered);
  }

  private static void writeStates(Tx tx, List<Changes> all) throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>();
    for (Changes each : all) {
      if (each.state != null) {
        rows.add(new Object[] {each.kind, each.key, each.state});
      }
    }
    tx.database()
        .insertAll(
            tx,
            """
            INSERT INTO $states SELECT kind, key, body FROM {rows}
            ON CONFLICT (kind, key) DO UPDATE SET body = excluded.body""",
            List.of("kind text", "key text", "body bytea"),
            rows);
  }

  private static void writeTroubles(Tx tx, List<Changes> all) throws SQLException {
    List<@Nullable Object[]> stuck = new ArrayList<>();
    List<@Nullable Object[]> buried = new ArrayList<>();
    for (Changes each : all) {
      Trouble trouble = each.trouble;
      if (trouble != null) {
        stuck.add(
            new Object[] {
              each.kind,
              each.key,
              each.shard,
              trouble.message(),
              trouble.attempts(),
              trouble.failures(),
              trouble.deaths(),
              trouble.markedBy() == 0 ? null : trouble.markedBy(),
              trouble.delay() == Micros.NEVER ? null : trouble.delay(),
              trouble.error()
            });
      }
      Changes.Dead dead = each.dead;
      if (dead != null) {
        buried.add(
            new Object[] {
              each.kind,
              dead.mail().id(),
              each.key,
              dead.messageId(),
              dead.attempts(),
              dead.error(),
              dead.mail().body()
            });
      }
    }
    tx.database()
        .insertAll(
            tx,
            """
            INSERT INTO $stuck SELECT
              kind, key, shard, message, attempts, failures, deaths, marked_by, {now} + delay, error
            FROM {rows} ON CONFLICT (kind, key) DO UPDATE SET
              message = excluded.message, attempts = excluded.attempts,
              failures = excluded.failures, deaths = excluded.deaths,
              marked_by = excluded.marked_by, retry_at = excluded.retry_at, error = excluded.error""",
            List.of(
                "kind text",
                "key text",
                "shard int4",
                "message int8",
                "attempts int4",
                "failures int4",
                "deaths int4",
                "marked_by int8",
                "delay int8",
                "error text"),
            stuck);
    tx.batch("INSERT INTO $dead VALUES (?, ?, ?, ?, ?, ?, {now}, ?)", buried);
  }

  private static void writeAnswers(Tx tx, List<Changes> all, long localAsker) throws SQLException {
    long retention = tx.database().settings().retention();
    List<@Nullable Object[]> receipts = new ArrayList<>();
    List<@Nullable Object[]> replies = new ArrayList<>();
    for (Changes each : all) {
      each.receipts.forEach(
          (id, answer) -> receipts.add(new Object[] {each.kind, each.key, id, retention, answer}));
      for (Changes.Answer answer : each.answers) {
        if (answer.asker() != localAsker) {
          long kept = Math.max(retention, 60 * Micros.SECOND);
          replies.add(new Object[] {answer.asker(), answer.ask(), kept, answer.body()});
        }
      }
    }
    tx.database()
        .insertAll(
            tx,
            """
            INSERT INTO $receipts SELECT kind, key, message_id, {now} + kept, answer FROM {rows}
            ON CONFLICT (kind, key, message_id)
            DO UPDATE SET expires = excluded.expires, answer = excluded.answer""",
            List.of("kind text", "key text", "message_id text", "kept int8", "answer bytea"),
            receipts);
    tx.database()
        .insertAll(
            tx,
            "INSERT INTO $replies SELECT asker, ask, {now} + kept, answer FROM {rows}"
                + " ON CONFLICT DO NOTHING",
            List.of("asker int8", "ask int8", "kept int8", "answer bytea"),
            replies);
  }
}
