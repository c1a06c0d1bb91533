package dev.understudy.actor;

import dev.understudy.proof.Parcel;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** A real, started actor whose turns run on whichever thread calls {@link #runTurns}. */
final class Puppet {
  /**
   * So patient that no sender is let in merely for having waited, which would hide a lost wake-up.
   */
  static final ActorSystem SYSTEM =
      ActorSystem.builder().threads(2).patience(Duration.ofDays(1)).daemon(true).build();

  private final Queue<Runnable> turns = new ConcurrentLinkedQueue<>();
  final ActorRef<Parcel> ref;

  /** The actor's state: the contents of its messages, as decimal digits. */
  int digits;

  Puppet(int capacity) {
    this(capacity, parcel -> {});
  }

  Puppet(int capacity, Consumer<Parcel> reaction) {
    ActorSpec<Parcel> spec =
        ActorSpec.of(
            () ->
                (parcel, context) -> {
                  digits = digits * 10 + parcel.content;
                  reaction.accept(parcel);
                });
    ref = SYSTEM.spawn(spec.withCapacity(capacity).withLane(Lane.of(turns::add)));
    runTurns();
  }

  /** Returns an actor with the message 1 in its mailbox and its turn queued. */
  static Puppet withMail(int capacity) {
    Puppet puppet = new Puppet(capacity);
    puppet.ref.tell(new Parcel(1));
    return puppet;
  }

  void runTurns() {
    for (Runnable turn = turns.poll(); turn != null; turn = turns.poll()) {
      turn.run();
    }
  }

  /** Stops the actor, and returns its state from before the stop could wake it. */
  int finish() {
    runTurns();
    int before = digits;
    ref.stop();
    runTurns();
    return before;
  }
}
