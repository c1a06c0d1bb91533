package dev.understudy.durable.chaos;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.durable.chaos.Books.Account;
import dev.understudy.durable.chaos.Books.Transfer;
import dev.understudy.fixtures.PostgresServer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 10, unit = TimeUnit.MINUTES)
class ChaosTest {
  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @Test
  void aRoundOfEveryTroubleOnPostgresLeavesTheBooksRight() throws Exception {
    PostgresServer.assumeInstalled();
    try (PostgresRun run = new PostgresRun(1, true, folder, line -> {})) {
      Outcome outcome = run.run(1);
      assertEquals(List.of(), outcome.faults());
      assertEquals(
          Map.of("hosts killed", 1, "hosts frozen", 1, "commits cut", 24, "database crashes", 1),
          outcome.inflicted());
    }
  }

  @Test
  void aKillOnSqliteLeavesTheBooksRight() throws Exception {
    assertEquals(List.of(), FileRun.run(1, 8_000, folder, line -> {}).faults());
  }

  @Test
  void theAuditFindsALostADoubledAndAReorderedMessage() {
    Audit audit = new Audit(1, new long[] {1});
    Transfer transfer = new Orders(1, 0).next();
    Account payer = Account.opened().heard("a", 1).plus(-transfer.cents(), 1, 0);
    Account payee = Account.opened().plus(transfer.cents(), 0, 1);

    assertEquals(List.of(), kindsOfFault(audit, transfer, payer, payee));
    assertEquals(
        List.of("money", "effects"), kindsOfFault(audit, transfer, payer, Account.opened()));
    assertEquals(
        List.of("effects", "effects"),
        kindsOfFault(
            audit,
            transfer,
            payer.plus(-transfer.cents(), 1, 0),
            payee.plus(transfer.cents(), 0, 1)));
    assertEquals(List.of("order"), kindsOfFault(audit, transfer, payer.heard("a", 3), payee));
  }

  private static List<String> kindsOfFault(
      Audit audit, Transfer transfer, Account payer, Account payee) {
    Map<String, Account> stored = Map.of(transfer.from(), payer, transfer.to(), payee);
    return audit.compare(key -> stored.getOrDefault(key, Account.opened())).stream()
        .map(fault -> fault.substring(0, fault.indexOf(':')))
        .toList();
  }
}
