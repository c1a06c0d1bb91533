package dev.understudy.durable;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

final class FileContractTest extends SharedContract {
  @TempDir Path folder;

  @Override
  Store newStore() {
    return Store.file(folder.resolve("store.db"));
  }

  @Override
  String url() {
    return "jdbc:sqlite:" + folder.resolve("store.db") + "?busy_timeout=60000";
  }
}
