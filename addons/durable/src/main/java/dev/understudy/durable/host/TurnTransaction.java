package dev.understudy.durable.host;

import static java.util.Objects.requireNonNull;

import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Commits;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Link;
import dev.understudy.durable.store.Tx;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The transaction of a handler that runs SQL of its own. The handler gets a guarded connection, on
 * which it cannot end the transaction, and whose failures are remembered even if it swallows them.
 */
final class TurnTransaction implements AutoCloseable {
  private final Link link;
  private final Tx tx;
  private final Connection guarded;
  private final Set<Statement> statements = Collections.newSetFromMap(new IdentityHashMap<>());
  private @Nullable SQLException failure;
  private volatile boolean ended;

  private TurnTransaction(Link link, Tx tx) throws SQLException {
    this.link = link;
    this.tx = tx;
    this.guarded = guard(Connection.class, tx.connection());
  }

  static TurnTransaction begin(Database database, long host) throws SQLException {
    Link link = database.link();
    Tx tx = null;
    try {
      tx = link.begin(Database.Mode.TURN, host);
      return new TurnTransaction(link, tx);
    } catch (SQLException | RuntimeException e) {
      if (tx != null) {
        tx.close();
      }
      link.close();
      throw e;
    }
  }

  Connection connection() {
    return guarded;
  }

  /** Returns the first failure of a statement that no savepoint has undone. */
  @Nullable SQLException failure() {
    return failure;
  }

  /** Writes the changes and commits, or returns false if they are no longer this host's to make. */
  boolean commit(long host, Changes changes) throws SQLException {
    if (failure != null) {
      throw failure;
    }
    ended = true;
    try {
      Commits.takeOver(tx);
      // Every answer is stored, so that it is not lost with the answer to this commit.
      if (!Commits.fence(tx, host) || !Commits.write(tx, List.of(changes), List.of(), 0)) {
        return false;
      }
      tx.commit();
      return true;
    } catch (SQLException e) {
      failure = e;
      throw e;
    }
  }

  private <T> T guard(Class<T> type, Object target) {
    return type.cast(
        Proxy.newProxyInstance(
            TurnTransaction.class.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "equals" -> proxy == arguments[0];
                  case "hashCode", "toString" -> method.invoke(target);
                  case "getConnection" -> connection();
                  case "close" -> close(target);
                  default -> call(target, method, arguments);
                }));
  }

  private @Nullable Object close(Object target) throws SQLException {
    if (target instanceof Statement statement && statements.remove(statement)) {
      statement.close();
    }
    return null;
  }

  private @Nullable Object call(Object target, Method method, Object @Nullable [] arguments)
      throws Throwable {
    String name = method.getName();
    if (ended) {
      throw new SQLException("a durable handler's connection is valid only during its call");
    }
    if (name.equals("commit")
        || (name.equals("rollback") && arguments == null)
        || (name.equals("setAutoCommit") && arguments != null && arguments[0].equals(true))) {
      throw new SQLException(
          name
              + " is not allowed here: the turn commits when the handler returns, and rolls back"
              + " when it throws");
    }
    boolean runsSql = name.startsWith("execute");
    if (runsSql
        && failure != null) { // SQLite may have ended the transaction, and would commit this
      throw new SQLException("an earlier statement of this turn has failed", "25P02", failure);
    }
    try {
      Object result = method.invoke(target, arguments);
      if (name.equals("rollback")) {
        failure = null;
      }
      if (result instanceof Statement statement && !name.equals("unwrap")) {
        statements.add(statement);
        return guard(method.getReturnType(), statement);
      }
      return result;
    } catch (InvocationTargetException e) {
      Throwable cause = requireNonNull(e.getCause());
      if (cause instanceof SQLException thrown
          && failure == null
          && (runsSql || name.startsWith("prepare") || tx.isBroken())) {
        failure = thrown;
      }
      throw cause;
    }
  }

  /** Returns whether the connection has been lost. */
  boolean isBroken() {
    return tx.isBroken();
  }

  @Override
  public void close() {
    ended = true;
    try (link;
        tx) {
      for (Statement statement : statements) {
        statement.close();
      }
    } catch (SQLException alreadyReported) {
      // The rest go with the connection.
    }
  }
}
