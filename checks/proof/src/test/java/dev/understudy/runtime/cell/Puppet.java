package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.proof.Parcel;
import dev.understudy.proof.Patience;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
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
    Actor<Parcel> actor =
        (parcel, context) -> {
          digits = digits * 10 + parcel.content;
          reaction.accept(parcel);
        };
    ref =
        SYSTEM.spawn(
            ActorSpec.of(() -> actor).withCapacity(capacity).withLane(Lane.of(turns::add)));
    awaitTurn();
    runTurns();
  }

  /** Returns an actor with the message 1 in its mailbox and its turn queued. */
  static Puppet withMail(int capacity) {
    Puppet puppet = new Puppet(capacity);
    puppet.ref.tell(new Parcel(1));
    puppet.awaitTurn();
    return puppet;
  }

  /** A turn reaches the executor by way of another thread, and so a little after its cause. */
  private void awaitTurn() {
    checkState(Patience.until(() -> !turns.isEmpty()), "no turn was queued");
  }

  /** Runs the turns that have arrived. */
  void runTurns() {
    for (Runnable turn = turns.poll(); turn != null; turn = turns.poll()) {
      turn.run();
    }
  }

  /** Runs turns as they arrive, and returns whether the condition came true. */
  boolean runUntil(BooleanSupplier condition) {
    return Patience.until(
        () -> {
          runTurns();
          return condition.getAsBoolean();
        });
  }

  boolean runToTheEnd() {
    return runUntil(ref.termination()::isDone);
  }

  /** Stops the actor, and returns its state from before the stop could wake it. */
  int finish(int expected) {
    runUntil(() -> digits == expected);
    int before = digits;
    ref.stop();
    runToTheEnd();
    return before;
  }
}
