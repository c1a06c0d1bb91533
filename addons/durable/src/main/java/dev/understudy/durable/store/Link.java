package dev.understudy.durable.store;

import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** A way to the database for one thread at a time. It keeps its connection until it is closed. */
public interface Link extends AutoCloseable {
  /** Connects, unless it is connected. */
  void connect() throws SQLException;

  /**
   * Begins a transaction.
   *
   * @param host whose eviction is to end it, or 0
   */
  Tx begin(Database.Mode mode, long host) throws SQLException;

  /** Does the work and commits, or else rolls back. */
  default <T extends @Nullable Object> T run(Database.Mode mode, Database.Work<T> work)
      throws SQLException {
    try (Tx tx = begin(mode, 0)) {
      T result = work.in(tx);
      tx.commit();
      return result;
    }
  }

  /** Gives the connection back. The next use takes another. */
  @Override
  void close();
}
