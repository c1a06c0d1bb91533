package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;

/** A connection from the user's pool, set up for this library and given back as it was found. */
final class PostgresLink implements Link {
  /**
   * A queue is empty when it is analysed and full a moment later, so statistics mislead. Each
   * statement is written so that, under these settings, one index alone can serve it.
   */
  private static final String PLANS =
      """
      set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
      set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true)""";

  private static final String READ_COMMITTED = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED";

  private static final String FLUSH =
      """
      CASE current_setting('synchronous_commit')
        WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END""";

  private final Postgres database;
  private final DataSource source;
  private final int timeoutMillis;
  private volatile @Nullable Connection connection;
  private boolean hadAutoCommit;
  private int hadTimeout;
  private int hadThreshold;

  PostgresLink(Postgres database, DataSource source, long timeout) {
    this.database = database;
    this.source = source;
    this.timeoutMillis = (int) (timeout / Micros.MILLISECOND);
  }

  @Override
  public void connect() throws SQLException {
    connected();
  }

  Connection connected() throws SQLException {
    Connection held = connection;
    if (held != null) {
      return held;
    }
    Connection fresh = source.getConnection();
    try {
      if (!fresh.isWrapperFor(PGConnection.class)) {
        throw new SQLException(
            "the data source's connections are not those of PostgreSQL's driver");
      }
      PGConnection driver = fresh.unwrap(PGConnection.class);
      hadAutoCommit = fresh.getAutoCommit();
      hadTimeout = fresh.getNetworkTimeout();
      hadThreshold = driver.getPrepareThreshold();
      if (!database.isDirect()) {
        driver.setPrepareThreshold(0); // a prepared statement is session state, and so is COMMIT
      }
      fresh.setAutoCommit(true);
    } catch (SQLException | RuntimeException e) {
      fresh.close();
      throw e;
    }
    connection = fresh;
    return fresh;
  }

  @Override
  public Tx begin(Database.Mode mode, long host) throws SQLException {
    Connection held = connected();
    // Were polls and renewals serializable, they would abort every turn that they overlap.
    boolean isAuto =
        !database.isSerializable() && (mode == Database.Mode.AUTO || mode == Database.Mode.COUNT);
    held.setNetworkTimeout(
        Runnable::run,
        switch (mode) {
          case TURN -> hadTimeout;
          case COUNT -> Math.max(timeoutMillis, 120_000);
          default -> timeoutMillis;
        });
    held.setAutoCommit(isAuto);
    return new Tx(
        database,
        held,
        preamble(mode, host),
        new Tx.Ending() {
          @Override
          public void commit() throws SQLException {
            if (!isAuto) {
              held.commit();
            }
          }

          @Override
          public void close(boolean committed) {
            try {
              if (!isAuto && !committed) {
                held.rollback();
              }
            } catch (SQLException broken) {
              abort();
              PostgresLink.this.close();
            }
          }
        });
  }

  /** The advisory locks exclude nobody. They label the transaction for {@link Postgres#evict}. */
  private List<String> preamble(Database.Mode mode, long host) {
    String label = "pg_advisory_xact_lock_shared(" + (host == 0 ? database.session() : host) + ")";
    return switch (mode) {
      case COUNT -> database.isSerializable() ? List.of(READ_COMMITTED) : List.of();
      case AUTO ->
          database.isSerializable()
              ? List.of(READ_COMMITTED, "SELECT " + PLANS)
              : List.of("SELECT " + PLANS);
      case READ -> List.of("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "SELECT " + PLANS);
      case TIDY ->
          List.of(
              READ_COMMITTED,
              "SELECT set_config('synchronous_commit', 'off', true), " + writing(database));
      case TURN -> List.of("SELECT " + label + ", " + FLUSH);
      case WRITE ->
          List.of(
              READ_COMMITTED,
              "SELECT "
                  + label
                  + ", pg_advisory_xact_lock_shared("
                  + database.session()
                  + "), "
                  + FLUSH
                  + ", "
                  + writing(database));
    };
  }

  /** Returns the settings for the library's own writes. */
  static String writing(Database database) {
    long idleMillis = Math.max(database.settings().lease(), Micros.SECOND) / Micros.MILLISECOND;
    return PLANS
        + ", set_config('idle_in_transaction_session_timeout', '"
        + idleMillis
        + "', true)";
  }

  /** Breaks the connection, from any thread, so that its pool drops it. */
  void abort() {
    Connection held = connection;
    try {
      if (held != null) {
        held.abort(Runnable::run);
      }
    } catch (SQLException alreadyBroken) {
      // That is what was wanted.
    }
  }

  @Override
  public void close() {
    Connection held = connection;
    if (held == null) {
      return;
    }
    connection = null;
    try (held) {
      held.setAutoCommit(hadAutoCommit);
      held.setNetworkTimeout(Runnable::run, hadTimeout);
      held.unwrap(PGConnection.class).setPrepareThreshold(hadThreshold);
    } catch (SQLException broken) {
      // Its pool has seen the same exception, and drops it.
    }
  }
}
