package dev.understudy.micrometer;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MessageTimersTest {
  private static final String MAILBOX = "understudy.actor.mailbox.time";
  private static final String HANDLER = "understudy.actor.handler.time";

  @RegisterExtension final Rig rig = new Rig();
  private final MockClock clock = new MockClock();
  private final MeterRegistry registry = new SimpleMeterRegistry(SimpleConfig.DEFAULT, clock);

  private ActorSystem timed(int maxPaths) {
    return rig.build(
        builder -> builder.name("shop").propagate(MessageTimers.propagator(registry, maxPaths)));
  }

  private Map<String, Long> messagesByPath() {
    return registry.get(MAILBOX).timers().stream()
        .collect(Collectors.toMap(timer -> timer.getId().getTag("path"), Timer::count));
  }

  @Test
  void messageWaitsInTheMailboxForThoseBeforeIt() {
    CountDownLatch allSent = new CountDownLatch(1);
    ActorRef<Integer> actor =
        timed(200)
            .spawn(
                ActorSpec.<Integer>of(
                        "slow",
                        () -> {
                          allSent.await();
                          return (seconds, context) -> clock.add(Duration.ofSeconds(seconds));
                        })
                    .withLane(Lane.blocking()));
    actor.tell(2);
    actor.tell(3);
    actor.tell(7);
    allSent.countDown();
    rig.assertLedger(3);

    Timer mailbox = registry.get(MAILBOX).tags("system", "shop", "path", "/slow").timer();
    assertEquals(0 + 2 + 5, mailbox.totalTime(SECONDS));
    Timer handler = registry.get(HANDLER).tags("path", "/slow", "outcome", "returned").timer();
    assertEquals(3, handler.count());
    assertEquals(12, handler.totalTime(SECONDS));
  }

  @Test
  void eachAttemptIsACallButTheMessageHasWaitedOnce() {
    AtomicInteger attempts = new AtomicInteger();
    Supervisor.create(timed(200), "app", Policy.oneForOne())
        .start(
            ActorSpec.<String>of(
                    "flaky",
                    () ->
                        (message, context) -> {
                          if (attempts.incrementAndGet() < 3) {
                            throw new IOException();
                          }
                        })
                .withAttempts(3))
        .tell("once");
    rig.assertLedger(1);

    assertEquals(Map.of("/app/flaky", 1L), messagesByPath());
    assertEquals(2, registry.get(HANDLER).tag("outcome", "threw").timer().count());
    assertEquals(1, registry.get(HANDLER).tag("outcome", "returned").timer().count());
  }

  @Test
  void workersShareOneValueAndNamesRunOut() {
    ActorSystem system = timed(8);
    ActorSpec<String> idle = ActorSpec.of("pool", () -> (message, context) -> {});
    Pool<String> pool = Pool.create(system, idle, 5, Routing.roundRobin());
    for (int i = 0; i < 10; i++) {
      pool.tell("job");
    }
    Rig.until(() -> system.totals().handled() == 10);
    for (int i = 0; i < 100; i++) {
      system.spawn(idle.withName("user" + i)).tell("hello");
    }
    rig.assertLedger(110);

    Map<String, Long> counts = messagesByPath();
    assertEquals(3, counts.size(), counts.toString());
    assertEquals(10, counts.get("/pool/*"));
    assertEquals(99, counts.get("/*"));
    assertThrows(IllegalArgumentException.class, () -> MessageTimers.propagator(registry, -1));
  }
}
