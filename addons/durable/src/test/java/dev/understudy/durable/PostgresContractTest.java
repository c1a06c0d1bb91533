package dev.understudy.durable;

import dev.understudy.fixtures.PostgresServer;

final class PostgresContractTest extends SharedContract {
  private String url;

  @Override
  Store newStore() {
    url = PostgresServer.shared().newDatabase();
    return Store.postgres(url);
  }

  @Override
  String url() {
    return url;
  }
}
