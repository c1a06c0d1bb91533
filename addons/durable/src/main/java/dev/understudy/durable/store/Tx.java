package dev.understudy.durable.store;

import static java.util.Objects.requireNonNull;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A transaction, with the statements that it has prepared. Closing it rolls back what is open. */
public final class Tx implements AutoCloseable {
  /** How a link ends its transactions. */
  interface Ending {
    void commit() throws SQLException;

    void close(boolean committed);
  }

  /** Reads one row. */
  @FunctionalInterface
  interface Row<T> {
    T read(ResultSet row) throws SQLException;
  }

  /** Acts on one row. */
  @FunctionalInterface
  interface Visitor {
    void visit(ResultSet row) throws SQLException;
  }

  private final Database database;
  private final Connection connection;
  private final @Nullable Ending ending;
  private final Map<String, PreparedStatement> statements = new HashMap<>();
  private List<String> preamble; // travels with the next statement, to save a round trip
  private boolean committed;

  Tx(Database database, Connection connection, List<String> preamble, @Nullable Ending ending) {
    this.database = database;
    this.connection = connection;
    this.preamble = preamble;
    this.ending = ending;
  }

  Database database() {
    return database;
  }

  /** Returns the connection, set up. */
  public Connection connection() throws SQLException {
    if (!preamble.isEmpty()) {
      execute("SELECT 1");
    }
    return connection;
  }

  Connection bareConnection() {
    return connection;
  }

  /** Returns whether the connection has been lost. */
  public boolean isBroken() {
    try {
      return connection.isClosed();
    } catch (SQLException e) {
      return true;
    }
  }

  public void commit() throws SQLException {
    requireNonNull(ending).commit();
    committed = true;
  }

  int update(String sql, @Nullable Object... values) throws SQLException {
    return execute(sql, values).getUpdateCount();
  }

  ResultSet query(String sql, @Nullable Object... values) throws SQLException {
    return execute(sql, values).getResultSet();
  }

  void each(String sql, Visitor visitor, @Nullable Object... values) throws SQLException {
    try (ResultSet rows = query(sql, values)) {
      while (rows.next()) {
        visitor.visit(rows);
      }
    }
  }

  <T> List<T> list(String sql, Row<T> reader, @Nullable Object... values) throws SQLException {
    List<T> result = new ArrayList<>();
    each(sql, row -> result.add(reader.read(row)), values);
    return result;
  }

  /** Returns the first column of the first row, and 0 for a null or no row. */
  long number(String sql, @Nullable Object... values) throws SQLException {
    try (ResultSet rows = query(sql, values)) {
      return rows.next() ? rows.getLong(1) : 0;
    }
  }

  /** Runs the statement once for each row of values, and returns how many rows that changed. */
  int batch(String sql, List<@Nullable Object[]> rows) throws SQLException {
    if (rows.isEmpty()) {
      return 0;
    }
    connection();
    PreparedStatement statement = prepare(sql);
    for (@Nullable Object[] row : rows) {
      bind(statement, row);
      statement.addBatch();
    }
    return IntStream.of(statement.executeBatch()).sum();
  }

  PreparedStatement execute(String sql, @Nullable Object... values) throws SQLException {
    int before = preamble.size();
    PreparedStatement statement =
        prepare(before == 0 ? sql : String.join(";", preamble) + ";" + sql);
    preamble = List.of();
    bind(statement, values);
    statement.execute();
    for (int i = 0; i < before; i++) {
      statement.getMoreResults();
    }
    return statement;
  }

  private PreparedStatement prepare(String sql) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(database.translate(sql));
      statements.put(sql, statement);
      database.tune(statement);
    }
    return statement;
  }

  private static void bind(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }

  /** Returns a column that holds a number or null. */
  static long numberOr(ResultSet row, int column, long ifNull) throws SQLException {
    long value = row.getLong(column);
    return row.wasNull() ? ifNull : value;
  }

  @Override
  public void close() {
    for (PreparedStatement statement : statements.values()) {
      try {
        statement.close();
      } catch (SQLException alreadyReported) {
        // SQLite repeats a statement's failure here, and a broken connection has freed it.
      }
    }
    if (ending != null) {
      ending.close(committed);
    }
  }
}
