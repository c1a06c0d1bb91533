package dev.understudy.durable.store;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import com.zaxxer.hikari.util.DriverDataSource;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;

/** Makes the pool for a store that was given a URL. */
final class Pools {
  private Pools() {}

  static Database open(String address, Map<String, String> given, StoreSettings settings)
      throws SQLException {
    Properties properties = new Properties();
    properties.setProperty("ApplicationName", "understudy-durable");
    properties.setProperty("tcpKeepAlive", "true");
    properties.putAll(given);
    HikariConfig config = new HikariConfig();
    // Unlike the pool's own properties, those of a data source are never logged.
    config.setDataSource(
        new DriverDataSource(address, "org.postgresql.Driver", properties, null, null));
    config.setPoolName("understudy-durable");
    config.setMaximumPoolSize(10);
    config.setMinimumIdle(3);
    config.setValidationTimeout(1_000);
    config.setConnectionTimeout(5_000);
    HikariDataSource pool;
    try {
      pool = new HikariDataSource(config);
    } catch (HikariPool.PoolInitializationException e) {
      throw e.getCause() instanceof SQLException cause ? cause : new SQLException(e);
    }
    try {
      return Postgres.open(pool, pool::close, settings);
    } catch (SQLException | RuntimeException e) {
      pool.close();
      throw e;
    }
  }
}
