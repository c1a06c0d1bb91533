package dev.understudy.durable.store;

import dev.understudy.durable.Codec;
import dev.understudy.durable.DeadMessage;
import dev.understudy.durable.Kind;
import dev.understudy.durable.StuckKey;
import dev.understudy.durable.format.Bodies;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

/** What an operator does about stuck keys and dead letters. */
public final class Repairs {
  private static final String STILL_STUCK = " WHERE kind = ? AND key = ? AND message = ?";

  private record Stuck(
      String kind, String key, long message, int attempts, boolean isParked, String error)
      implements StuckKey {}

  @SuppressWarnings("ArrayRecordComponent") // never changed
  private record Dead<M>(
      String kind,
      long id,
      String key,
      String messageId,
      int attempts,
      String error,
      Instant time,
      byte[] body,
      Codec<M> codec)
      implements DeadMessage<M> {
    @Override
    public M message() {
      return Bodies.decode(codec, body, "the dead letter to " + kind + "/" + key);
    }

    @Override
    public String toString() {
      return "DeadMessage[" + kind + "/" + key + ", " + messageId + ", " + error + "]";
    }
  }

  private Repairs() {}

  public static List<StuckKey> stuckKeys(Tx tx, String kind, int limit) throws SQLException {
    return tx.list(
        """
        SELECT key, message, attempts, retry_at IS NULL AND marked_by IS NULL, error FROM $stuck
        WHERE kind = ? AND error IS NOT NULL ORDER BY key LIMIT ?""",
        row ->
            new Stuck(
                kind,
                row.getString(1),
                row.getLong(2),
                row.getInt(3),
                row.getBoolean(4),
                row.getString(5)),
        kind,
        limit);
  }

  public static <M> List<DeadMessage<M>> deadLetters(Tx tx, Kind<M, ?> kind, int limit)
      throws SQLException {
    return tx.list(
        """
        SELECT id, key, message_id, attempts, error, died, body FROM $dead
        WHERE kind = ? ORDER BY id LIMIT ?""",
        row ->
            new Dead<>(
                kind.name(),
                row.getLong(1),
                row.getString(2),
                row.getString(3),
                row.getInt(4),
                row.getString(5),
                Instant.EPOCH.plus(Micros.duration(row.getLong(6))),
                row.getBytes(7),
                kind.messageCodec()),
        kind.name(),
        limit);
  }

  /** The row stays, since it is what makes the owner read the key's mail from the start. */
  public static boolean retry(Tx tx, StuckKey key) throws SQLException {
    Stuck stuck = (Stuck) key;
    return tx.update(
            "UPDATE $stuck SET attempts = 0, failures = 0, deaths = 0, retry_at = {now}"
                + STILL_STUCK,
            stuck.kind,
            stuck.key,
            stuck.message)
        == 1;
  }

  public static boolean discard(Tx tx, StuckKey key) throws SQLException {
    Stuck stuck = (Stuck) key;
    List<Mail> found =
        tx.list(
            "SELECT body, message_id, timer, asker, ask FROM $inbox WHERE kind = ? AND id = ?",
            row ->
                new Mail(
                    stuck.message,
                    row.getBytes(1),
                    row.getString(2),
                    row.getString(3),
                    row.getLong(4),
                    row.getLong(5),
                    null,
                    false),
            stuck.kind,
            stuck.message);
    if (found.isEmpty()) {
      return false;
    }
    Mail mail = found.get(0);
    String id = Objects.requireNonNullElse(mail.messageId(), tx.database().messageId(mail.id()));
    Changes changes = new Changes(stuck.kind, stuck.key, Shards.of(stuck.key));
    changes.bury(new Changes.Dead(mail, id, stuck.attempts, stuck.error));
    changes.setTrouble(Trouble.none(stuck.message));
    return Commits.write(tx, List.of(changes), List.of(), 0);
  }

  public static boolean retry(Tx tx, DeadMessage<?> letter) throws SQLException {
    Dead<?> dead = (Dead<?>) letter;
    if (!discard(tx, dead)) {
      return false;
    }
    tx.update(
        "DELETE FROM $receipts WHERE kind = ? AND key = ? AND message_id = ?",
        dead.kind,
        dead.key,
        dead.messageId);
    Inbox.put(tx, List.of(new Letter(dead.kind, dead.key, dead.messageId, 0, 0, dead.body)));
    return true;
  }

  public static boolean discard(Tx tx, DeadMessage<?> letter) throws SQLException {
    Dead<?> dead = (Dead<?>) letter;
    return tx.update("DELETE FROM $dead WHERE kind = ? AND id = ?", dead.kind, dead.id) == 1;
  }
}
