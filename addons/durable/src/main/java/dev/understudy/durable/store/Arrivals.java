package dev.understudy.durable.store;

import java.sql.SQLException;

/**
 * Says what has come into the inbox since it was last asked. Ids are drawn before the commit, so a
 * reader that only went on from the highest id that it has seen would pass over a slow sender's.
 */
public interface Arrivals {
  /** Hears of a kind's new messages. */
  @FunctionalInterface
  interface Listener {
    void arrived(String kind, long lowestId, long shards);
  }

  /** Reports what is visible now and was not last time, or returns false if it cannot tell. */
  boolean read(Tx tx, Listener listener) throws SQLException;

  /** Forgets the last time. The reader has to begin again at the lowest id. */
  void reset();
}
