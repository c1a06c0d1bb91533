package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkState;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A {@link Durable} as a node of the tree: restarted by its supervisor, and cut short. */
final class TreeTest extends Bench {
  private final Store store = Store.inMemory();

  @Test
  void itGoesOnWhenItsSupervisorRestartsIt() {
    Supervisor app = Supervisor.create(system, "app", Policy.oneForAll());
    Durable durable = Durable.open(app, store);
    durable.host(sum());
    Semaphore starts = new Semaphore(0);
    ActorRef<String> sibling =
        app.spawn(
            ActorSpec.<String>of(
                "sibling",
                () -> {
                  starts.release();
                  return (message, context) -> checkState(false);
                }));
    starts.acquireUninterruptibly();

    for (int round = 0; round < 3; round++) {
      durable.tellAll(
          SUM, IntStream.range(0, 200).mapToObj(n -> Map.entry("k" + n % 50, 1)).toList());
      sibling.tell("fail");
      starts.acquireUninterruptibly();
    }
    for (int key = 0; key < 50; key++) {
      assertEquals(12L, durable.ref(SUM, "k" + key).ask(0, Long.class, LONG).join());
    }
  }

  @Test
  void aDeadlineCostsTheInterruptedMessageNoAttempt() throws Exception {
    try (ActorSystem hurried = ActorSystem.create()) {
      Durable durable = Durable.open(hurried, store);
      durable.host(diary((message, context) -> hold()).withAttempts(1));
      durable.ref(DIARY, "a").tell("x");
      entered.await();
      hurried.shutdown(Duration.ZERO);
    }

    Durable next = open(store);
    next.host(diary());
    awaitEntries(next, "a", "x");
    assertEquals(0, next.status(DIARY).deadLetters());
  }

  @Test
  void aFewSlowKeysWithLargeMailLeaveRoomForTheOthers() throws Exception {
    Durable durable = open(store);
    for (int key = 0; key < 10; key++) {
      durable.tellAll(DIARY, Collections.nCopies(16, Map.entry("slow" + key, "x".repeat(250_000))));
    }
    CountDownLatch blocked = new CountDownLatch(10);
    durable.host(
        diary(
            (message, context) -> {
              context.delete();
              if (context.key().startsWith("slow")) {
                blocked.countDown();
                hold();
              }
            }));
    blocked.await();

    handle(durable, "healthy", "x");
    assertEquals(160, durable.status(DIARY).backlog());
  }

  @Test
  void oneActiveKeyAtATimeServesMany() {
    Durable durable = open(store);
    durable.host(sum().withActiveKeys(1).withLane(Lane.shared()));
    durable.tellAll(
        SUM, IntStream.range(0, 200).mapToObj(n -> Map.entry("k" + n % 100, 1)).toList());

    soon().until(() -> durable.status(SUM).backlog() == 0);
    assertEquals(Optional.of(2L), durable.ref(SUM, "k99").state());
  }

  @Test
  void aStateThatCannotBeStoredFailsTheTurnAndAContextEndsWithIt() {
    Durable durable = open(store);
    AtomicReference<DurableContext<Integer>> kept = new AtomicReference<>();
    durable.host(
        DurableSpec.of(
                SUM,
                key -> 0L,
                (sum, n, context) -> {
                  kept.set(context);
                  return null;
                })
            .withAttempts(1));

    assertMentions("must not be null", failureOf(durable.ref(SUM, "a").ask(1, Void.class, LONG)));
    assertThrows(IllegalStateException.class, () -> kept.get().send(SUM, "b", 1));
  }
}
