package dev.understudy.durable.addons;

import static java.time.Duration.ofDays;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.util.Optional;

/** The durable actor on the manual's testing page. */
class TestingSnippetsTest {
  private static final Kind<String, String> TRIAL = Kind.of("trial", String.class, String.class);

  private static final DurableSpec<String, String> TRIALS =
      DurableSpec.of(
          TRIAL,
          key -> "new",
          (state, message, context) -> {
            if (message.equals("start")) {
              context.after("end", ofDays(30), "expire");
              return "running";
            }
            return "expired";
          });

  @SimulatedTest(seeds = 3)
  void aTrialExpiresThoughTheServiceRestarts(Simulation sim) {
    Store store = Store.inMemory();
    try (Durable before = Durable.open(sim.system(), store)) {
      before.host(TRIALS);
      before.ref(TRIAL, "alice").tell("start");
      sim.advance(ofDays(29));
      assertEquals(Optional.of("running"), before.ref(TRIAL, "alice").state());
    }
    Durable after = Durable.open(sim.system(), store);
    after.host(TRIALS);
    sim.advance(ofDays(2));
    assertEquals(Optional.of("expired"), after.ref(TRIAL, "alice").state());
  }
}
