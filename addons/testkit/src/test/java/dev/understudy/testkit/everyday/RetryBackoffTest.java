package dev.understudy.testkit.everyday;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

class RetryBackoffTest extends Cast {
  private final List<Long> times = new ArrayList<>();

  private Step failing(int attempts) {
    AtomicInteger left = new AtomicInteger(attempts);
    return context -> {
      times.add(sim.elapsed().toMillis());
      if (left.getAndDecrement() > 0) {
        throw new IOException();
      }
    };
  }

  private ActorSpec<Step> retrying(int attempts, Duration min, Duration max) {
    return Actors.obedient("actor").withAttempts(attempts).withRetryBackoff(min, max);
  }

  private void assertDelay(int retry, long least, long most) {
    long delay = times.get(retry) - times.get(retry - 1);
    assertTrue(delay >= least && delay <= most, "retry " + retry + " came after " + delay);
  }

  @SimulatedTest
  void theDelayDoublesAndLaterMessagesWait() {
    ActorRef<Step> actor = app.start(retrying(5, ofMillis(100), ofMillis(600)));
    actor.tell(failing(4));
    actor.tell(failing(0));
    sim.advance(ofSeconds(5));
    assertDelay(1, 100, 125);
    assertDelay(2, 200, 250);
    assertDelay(3, 400, 500);
    assertDelay(4, 480, 600);
    assertDelay(5, 0, 0);
    assertLedger(2, 0, 0);
  }

  @SimulatedTest(seeds = 1)
  void retryTwoThousandWaitsTheCapAndTheNextMessageBeginsAtTheMinimum() {
    ActorRef<Step> actor = app.start(retrying(2_001, ofMillis(100), ofSeconds(10)));
    actor.tell(failing(2_000));
    actor.tell(failing(1));
    sim.advance(ofDays(1));
    assertDelay(2_000, 8_000, 10_000);
    assertDelay(2_002, 100, 125);
    assertTrue(
        IntStream.range(100, 200).mapToLong(i -> times.get(i) - times.get(i - 1)).distinct().count()
            > 50,
        "the delays have no jitter");
  }

  @SimulatedTest
  void aDrainShortensTheDelayThatHasBegunAndThoseThatFollow() {
    app.start(retrying(3, HOUR, HOUR)).tell(failing(3));
    sim.advance(ofSeconds(10));
    app.close();
    assertEquals(List.of(0L, 10_000L, 11_000L), times);
    assertLedger(0, 1, 0);
  }

  @SimulatedTest
  void itRunsBesideTheSupervisorsBackoff() {
    Supervisor.create(sim.system(), "slow", FORGIVING.withBackoff(ofSeconds(1), ofSeconds(1)))
        .start(retrying(2, ofSeconds(3), ofSeconds(3)))
        .tell(failing(1));
    sim.advance(ofSeconds(9));
    assertEquals(List.of(0L, 3_000L), times);
  }

  @SimulatedTest
  void aWorkerThatWaitsLeavesTheSharedQueueToTheOthers() {
    Pool<Step> pool =
        Pool.create(app, retrying(2, ofSeconds(1), ofSeconds(1)), 2, Routing.balanced());
    pool.tell(failing(1));
    sim.runUntilIdle();
    pool.tell(failing(0));
    pool.tell(failing(0));
    sim.advance(ofSeconds(2));
    assertEquals(List.of(0L, 0L, 0L, 1_000L), times);
  }
}
