package dev.understudy.examples.cluster;

import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.understudy.examples.Launcher;
import dev.understudy.fixtures.Fork;
import dev.understudy.nats.LocalServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterDemoTest {
  private static Fork cluster(String options) throws IOException {
    return Fork.start(List.of(), Launcher.class, ("cluster " + options).split(" ", -1));
  }

  private static void needsServer() {
    assumeTrue(
        LocalServer.isInstalled() || "true".equals(System.getenv("CI")),
        "install it with: sudo apt-get install nats-server");
  }

  /** Returns the demo's server and workers, once its last worker has started. */
  private static Set<ProcessHandle> children(Fork demo, int count) {
    Set<ProcessHandle> seen = new HashSet<>();
    until(
        () -> {
          demo.process().children().forEach(seen::add);
          return seen.size() >= count;
        });
    return seen;
  }

  @Test
  void survivesAKilledWorkerAndLeavesNoProcess() throws Exception {
    needsServer();
    try (Fork demo = cluster("--workers 3 --kill-one --items 100")) {
      Set<ProcessHandle> children = children(demo, 4);

      assertEquals(0, demo.exitCode(), demo.err());

      List<String> lines = demo.out().lines().toList();
      assertEquals("worker 1: killed in the middle of a job", lines.get(0));
      // There are 78,498 primes below a million.
      assertTrue(
          lines
              .get(lines.size() - 1)
              .matches(
                  "100 items, 78498 primes: 100 match the local run, 0 differ, [1-9]\\d* were delivered again"),
          demo.out());
      assertEquals(List.of(), children.stream().filter(ProcessHandle::isAlive).toList());
    }
  }

  @Test
  void usesAGivenBrokerAndEndsItsWorkersWhenStopped(@TempDir Path directory) throws Exception {
    needsServer();
    try (LocalServer server = LocalServer.start(directory);
        Fork demo = cluster("--workers 1 --items 1000000 --url " + server.url())) {
      Set<ProcessHandle> children = children(demo, 1);
      until(() -> demo.err().contains("is ready"));

      demo.process().toHandle().destroy();

      assertNotEquals(0, demo.exitCode());
      assertTrue(demo.err().contains("stopped before the end"), demo.err());
      assertEquals(List.of(), children.stream().filter(ProcessHandle::isAlive).toList());
    }
  }

  @Test
  void aDifferenceFailsTheRun() {
    List<Primes.Count> counts = List.of(new Primes.Count(4, 1, 1), new Primes.Count(5, 1, 1));
    assertEquals(0, ClusterDemo.report(counts, List.of(4, 5)));
    assertEquals(1, ClusterDemo.report(counts, List.of(5, 4)));
  }

  @Test
  void killingTheOnlyWorkerIsRefused() throws Exception {
    try (Fork demo = cluster("--workers 1 --kill-one")) {
      assertEquals(2, demo.exitCode());
      assertTrue(demo.err().contains("needs at least 2 workers"), demo.err());
    }
  }
}
