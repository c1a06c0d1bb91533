package dev.understudy.durable;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.understudy.fixtures.PostgresServer;
import java.io.IOException;
import org.junit.jupiter.api.BeforeAll;

/** Through a pooler in transaction mode, on a pool with auto-commit off. */
final class PgBouncerContractTest extends SharedContract {
  private static int port;
  private String url;

  @BeforeAll
  static void startPooler() throws IOException {
    port = PostgresServer.shared().startPgBouncer();
  }

  @Override
  Store newStore() {
    url = PostgresServer.shared().newDatabase();
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(PostgresServer.shared().through(port, url));
    config.setAutoCommit(false);
    config.setMaximumPoolSize(12);
    config.setMinimumIdle(0);
    return Store.postgres(own(new HikariDataSource(config)));
  }

  @Override
  String url() {
    return url;
  }
}
