package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Drivers;
import dev.understudy.durable.store.Postgres;
import dev.understudy.durable.store.PostgresUrl;
import dev.understudy.durable.store.Sqlite;
import dev.understudy.durable.store.SqliteHandle;
import dev.understudy.durable.store.StoreSettings;
import java.nio.file.Path;
import java.sql.SQLException;
import javax.sql.DataSource;

/** Where durable actors are kept. It connects to nothing until {@link Durable#open}. */
public final class Store {
  /** Opens the database for one {@link Durable}. */
  interface Opener {
    Database open(StoreSettings settings) throws SQLException;
  }

  final Opener opener;
  private final String description;

  private Store(String description, Opener opener) {
    this.description = description;
    this.opener = opener;
  }

  /**
   * Returns the store in PostgreSQL 13 or later, on a pool that the caller owns. Each {@link
   * Durable} keeps two of its connections and borrows others, so the pool needs at least three.
   */
  public static Store postgres(DataSource source) {
    checkNotNull(source, "the data source must not be null");
    Drivers.requirePostgres();
    return new Store("PostgreSQL", settings -> Postgres.open(source, () -> {}, settings));
  }

  /**
   * Returns the store in PostgreSQL 13 or later, with a pool of ten connections of its own.
   *
   * @param jdbcUrl such as {@code jdbc:postgresql://db/shop?user=shop&password=secret}; the
   *     password appears in no log or exception
   * @throws IllegalArgumentException if that is no URL of PostgreSQL's driver
   */
  public static Store postgres(String jdbcUrl) {
    checkNotNull(jdbcUrl, "the JDBC URL must not be null");
    Drivers.requirePostgres();
    PostgresUrl url = PostgresUrl.parse(jdbcUrl);
    return new Store(url.toString(), url::open);
  }

  /**
   * Returns the store in an SQLite file, which is created if it is missing. One process may have it
   * open at a time.
   */
  public static Store file(Path path) {
    Path absolute = checkNotNull(path, "the path must not be null").toAbsolutePath();
    Drivers.requireSqlite();
    return new Store(absolute.toString(), settings -> Sqlite.open(absolute, settings));
  }

  /**
   * Returns a new, empty store for tests: SQLite in memory, on the system's clock. Its contents
   * last as long as this object, so opening it again is a restart, and opening it twice makes two
   * hosts.
   */
  public static Store inMemory() {
    Drivers.requireSqlite();
    SqliteHandle handle = SqliteHandle.inMemory();
    return new Store("memory", settings -> Sqlite.open(handle, settings));
  }

  @Override
  public String toString() {
    return description;
  }
}
