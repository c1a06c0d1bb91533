package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkNotNull;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.datasource.ConnectionHolder;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Finds the transaction that Spring has open on one data source. Safe for any thread. */
final class JdbcTransactions {
  private final DataSource source;

  JdbcTransactions(DataSource bean) {
    source =
        bean instanceof TransactionAwareDataSourceProxy proxy
            ? checkNotNull(proxy.getTargetDataSource())
            : bean;
  }

  /** Returns the data source whose connections are in no transaction of Spring's. */
  DataSource source() {
    return source;
  }

  /** Returns the connection of the calling thread's transaction, or null if there is none. */
  @Nullable Connection current() {
    // Synchronization has ended by the time that transactional event listeners run.
    if (!TransactionSynchronizationManager.isActualTransactionActive()
        || !TransactionSynchronizationManager.isSynchronizationActive()
        || !(TransactionSynchronizationManager.getResource(source)
            instanceof ConnectionHolder holder)) {
      return null;
    }
    try {
      Connection connection = holder.getConnection();
      if (connection.getAutoCommit()) {
        return null; // the transaction is another resource's
      }
      TransactionSynchronizationManager.registerSynchronization(new LateCommit(connection));
      return connection;
    } catch (SQLException e) {
      throw new TransactionSystemException("the transaction's connection is unusable", e);
    }
  }

  /**
   * To an {@code afterCommit} callback the transaction still looks open, though nobody will commit
   * it again. What such a callback has sent is committed here.
   */
  private static final class LateCommit implements TransactionSynchronization {
    private final Connection connection;
    private boolean inTime;

    LateCommit(Connection connection) {
      this.connection = connection;
    }

    @Override
    public void beforeCompletion() {
      inTime = true;
    }

    @Override
    public void afterCompletion(int status) {
      try {
        if (status == STATUS_COMMITTED && !inTime) {
          connection.commit();
        }
      } catch (SQLException e) {
        throw new TransactionSystemException("a durable message of an afterCommit is lost", e);
      }
    }
  }
}
