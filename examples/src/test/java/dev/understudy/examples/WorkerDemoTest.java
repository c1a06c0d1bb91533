package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.io.InputStream;
import java.net.URI;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class WorkerDemoTest {
  @Test
  void losesOnlyThePoisonedJobsAndShowsEachRestart() throws Exception {
    long poisoned = new SplittableRandom(7).doubles(200).filter(draw -> draw < 0.25).count();
    try (Fork demo =
        Demos.start("worker", "--jobs=200", "--workers=3", "--crash-rate=0.25", "--seed=7")) {
      assertEquals(0, demo.exitCode(), demo::err);
      assertEquals(new Demos.Counts(200, 200 - poisoned, poisoned, 0), Demos.ledger(demo));
      assertEquals(poisoned, demo.out().lines().filter(line -> line.endsWith("RESTART")).count());
      assertContains(demo.out(), "\n    team-b: supervisor");
      assertContains(demo.out(), "\n      worker-3: idle");
    }
  }

  @Test
  void showsItsConsoleAndOnASignalDrainsAndPrintsTheLedger() throws Exception {
    try (Fork demo = Demos.start("worker", "--jobs=2000000000", "--console=0")) {
      Rig.until(() -> demo.out().contains("RESTART"));
      int port = Demos.awaitNumber(demo, "console of understudy is at http://.*:(\\d+)/");
      try (InputStream state =
          URI.create("http://localhost:" + port + "/api/state").toURL().openStream()) {
        assertContains(new String(state.readAllBytes(), UTF_8), "/app/team-b/worker-4");
      }
      Demos.terminate(demo);

      assertEquals(143, demo.exitCode(), demo::err);
      assertEquals(0, Demos.ledger(demo).deadLettered());
    }
  }
}
