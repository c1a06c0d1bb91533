package dev.understudy.durable.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The answers that other sessions have left for this one. */
public final class Replies {
  /** How many are read at a time. */
  public static final int MOST = 500;

  private Replies() {}

  /** Returns answers to the asks from this number on. They stay stored until they are removed. */
  public static List<Changes.Answer> read(Tx tx, long first) throws SQLException {
    long session = tx.database().session();
    return tx.list(
        "SELECT ask, answer FROM $replies WHERE asker = ? AND ask >= ? ORDER BY ask LIMIT " + MOST,
        row -> new Changes.Answer(session, row.getLong(1), row.getBytes(2)),
        session,
        first);
  }

  public static int remove(Tx tx, List<Changes.Answer> answers) throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>();
    answers.forEach(answer -> rows.add(new Object[] {answer.asker(), answer.ask()}));
    return tx.batch("DELETE FROM $replies WHERE asker = ? AND ask = ?", rows);
  }
}
