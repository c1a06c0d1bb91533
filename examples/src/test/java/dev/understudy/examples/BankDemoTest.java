package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Fork;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class BankDemoTest {
  @Test
  void theMoneyOutlastsCrashesPassivationAndACloseInMidFlight() throws Exception {
    try (Fork demo =
        Demos.start(
            "bank", "--accounts=50", "--active=10", "--transfers=5000", "--crash-rate=0.3")) {
      assertEquals(0, demo.exitCode(), () -> demo.out() + demo.err());
      assertContains(demo.out(), "money: 50000 before, 50000 after");
      Demos.find(Pattern.compile("crashes: [1-9]\\d{2,}"), demo.out());
      Demos.Counts counts = Demos.ledger(demo);
      assertEquals(counts.sent(), counts.handled());
      assertTrue(counts.sent() > 5_000, "no transfer led to a deposit");
    }
  }

  @Test
  void aSignalDrainsAndCountsTheMoney() throws Exception {
    try (Fork demo = Demos.start("bank", "--transfers=2000000000", "--console=0")) {
      Demos.awaitNumber(demo, "console of understudy is at http://.*:(\\d+)/");
      Demos.terminate(demo);
      assertEquals(143, demo.exitCode(), demo::err);
      assertContains(demo.out(), "money: 1000000 before, 1000000 after");
      assertEquals(0, Demos.ledger(demo).deadLettered());
    }
  }
}
