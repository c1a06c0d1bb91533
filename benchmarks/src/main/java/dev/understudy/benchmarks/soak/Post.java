package dev.understudy.benchmarks.soak;

import dev.understudy.actor.ActorRef;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Phaser;

/**
 * The parcels that acts send. They leave from any thread, so they are followed to their end like
 * all others, but have no order to keep. Safe for any thread.
 */
final class Post {
  private final Ledger ledger;
  private final Phaser reporting = new Phaser(1); // ends once closed, with no report under way
  private final Queue<Parcel> piped = new ConcurrentLinkedQueue<>();
  private Route route; // guarded by this

  Post(Ledger ledger) {
    this.ledger = ledger;
    this.route = ledger.unorderedRoute("an act");
  }

  /** Returns a parcel that counts as sent. */
  synchronized Parcel parcel() {
    if (route.isUsedUp()) {
      route = ledger.unorderedRoute("an act");
    }
    return new Parcel(route, Parcel.Errand.NONE, 0);
  }

  /** Returns a parcel that counts as sent, and has a {@link Clerk} do the chore. */
  Parcel chore(Runnable chore) {
    Parcel parcel = parcel();
    parcel.chore = chore;
    return parcel;
  }

  /** Returns a parcel that counts as sent, and is to be the outcome of a piped stage. */
  Parcel outcome() {
    Parcel parcel = parcel();
    piped.add(parcel);
    return parcel;
  }

  /** Matches dead letters for stages that had not completed, which cannot name their parcels. */
  void settleOpenPipes(long letters) {
    piped.stream()
        .filter(parcel -> !parcel.route.isSettled(parcel.number))
        .limit(letters)
        .forEach(parcel -> parcel.settle(Ledger.Outcome.DEAD_LETTERED));
  }

  /** Returns a task that tells the actor a few parcels, or now and then many. */
  Runnable report(ActorRef<Object> receiver, SplittableRandom random) {
    int count = random.nextInt(1, random.nextInt(20) == 0 ? 64 : 6);
    return () -> {
      if (reporting.register() < 0) {
        return;
      }
      try {
        for (int i = 0; i < count; i++) {
          receiver.tell(parcel());
        }
      } finally {
        reporting.arriveAndDeregister();
      }
    };
  }

  /** Waits for the reports under way and drops later ones: offloaded work can outlive a system. */
  void close() {
    reporting.awaitAdvance(reporting.arriveAndDeregister());
  }
}
