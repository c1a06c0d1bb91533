package dev.understudy.benchmarks.soak;

import static dev.understudy.benchmarks.soak.Ledger.Outcome.DEAD_LETTERED;
import static dev.understudy.benchmarks.soak.Ledger.Outcome.FAILED;
import static dev.understudy.benchmarks.soak.Ledger.Outcome.HANDLED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SoakTest {
  private final Ledger ledger = new Ledger();
  private final Route route = ledger.route("a to b");
  private final int first = route.issue();
  private final int second = route.issue();

  @Test
  void retriesDeadLettersAndRefusedOffersBalance() {
    route.arrive(first, false);
    route.arrive(first, true);
    route.settle(first, FAILED);
    route.settle(second, DEAD_LETTERED);
    route.issue();
    route.withdraw();
    assertFaults();
    assertEquals(2, ledger.sent());
  }

  @Test
  void findsALostMessage() {
    handle(second);
    assertFaults("lost: a to b #0 was neither handled, failed nor dead-lettered");
  }

  @Test
  void findsAMessageHandledTwice() {
    handle(first);
    handle(second);
    handle(second);
    assertFaults(
        "doubled: a to b #1 reached its handler again",
        "doubled: a to b #1 was HANDLED after another end");
  }

  @Test
  void findsALossAndADoubleThatCancelInTheSums() {
    handle(first);
    route.settle(first, DEAD_LETTERED);
    assertFaults(
        "doubled: a to b #0 was DEAD_LETTERED after another end",
        "lost: a to b #1 was neither handled, failed nor dead-lettered");
  }

  @Test
  void findsReorderedMessages() {
    handle(second);
    handle(first);
    assertFaults("reordered: a to b #0 came after #1");
  }

  @Test
  void findsAnAskLeftPending() {
    Ledger asks = new Ledger();
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Object> mute = system.spawn(ActorSpec.of(() -> (message, context) -> {}));
      Outbox outbox = new Outbox("a", asks, List.of(mute), 1, new SplittableRandom(1));
      assertFalse(outbox.ask(0, Parcel.Errand.NONE, Outbox.FOREVER).isDone());
      outbox.findPending();
    }
    assertEquals(List.of("pending: the future of ask #0 outlived the system"), asks.faults());
  }

  /** Without deadlines, since a starved machine can outlast their grace period. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEpisodeBalances(boolean rough) throws InterruptedException {
    Episode episode = new Episode(new Plan(1, rough, false));
    episode.run();
    assertEquals(List.of(), episode.ledger.faults());
    assertTrue(episode.ledger.sent() > 0);
  }

  private void handle(int number) {
    route.arrive(number, false);
    route.settle(number, HANDLED);
  }

  private void assertFaults(String... expected) {
    ledger.findLost();
    assertEquals(List.of(expected), ledger.faults());
    assertEquals(expected.length, ledger.faultCount());
  }
}
