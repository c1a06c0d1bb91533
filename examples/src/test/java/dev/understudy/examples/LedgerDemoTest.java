package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.PostgresServer;
import org.junit.jupiter.api.Test;

class LedgerDemoTest {
  private static final String RIGHT =
      "1000 payments, 10000000 cents in all: 100 balances are right, 0 are wrong";

  @Test
  void onAFileASecondJvmCarriesOnWhereTheFirstWasKilled() throws Exception {
    try (Fork demo = Demos.start("ledger", "--rounds=10")) {
      assertEquals(0, demo.exitCode(), demo::err);
      assertContains(demo.out(), " killed\nhost 2 started");
      assertContains(demo.out(), RIGHT);
    }
  }

  @Test
  void onPostgresTheOtherHostsTakeOver() throws Exception {
    PostgresServer.assumeInstalled();
    String url = PostgresServer.shared().newDatabase();
    try (Fork demo =
        Demos.start("ledger", "--rounds=10", "--database", url, "--hosts=3", "--kill-one")) {
      assertEquals(0, demo.exitCode(), demo::err);
      assertContains(demo.out(), " killed\n");
      assertFalse(demo.out().contains("host 4"), demo::out);
      assertContains(demo.out(), RIGHT);
    }
  }

  @Test
  void aDatabaseThatDoesNotExistIsNamedWithoutThePassword() throws Exception {
    PostgresServer.assumeInstalled();
    String url =
        PostgresServer.shared().newDatabase().replace("?", "_missing?") + "&password=opensesame";
    try (Fork demo = Demos.start("ledger", "--database", url)) {
      assertEquals(1, demo.exitCode(), demo::err);
      assertContains(demo.err(), "_missing");
      assertFalse((demo.out() + demo.err()).contains("opensesame"), demo::err);
    }
  }
}
