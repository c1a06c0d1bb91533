package dev.understudy.benchmarks.soak;

import dev.understudy.actor.Reply;
import org.jspecify.annotations.Nullable;

/** A message with an identity, and with what its receiver is to do. */
final class Parcel {
  enum Errand {
    NONE,
    CRASH,
    /** Crashes on the first attempt only. */
    STUMBLE,
    BLOCK,
    /** Returns with the thread's interrupt flag set. */
    INTERRUPT,
    /** Sends more in one call than a handler may overdraw. */
    BURST,
    /** Asks another actor, and waits for the answer. */
    CONSULT,
    /** Never answers. */
    IGNORE,
    /** Performs one of the episode's acts. */
    ACT
  }

  final Route route;
  final int number;
  final Errand errand;

  /** How many more messages follow from this one, each from the receiver of the last. */
  final int hops;

  @Nullable Reply<Parcel> reply; // set before it is sent
  @Nullable Runnable chore; // likewise
  int attempts; // confined to the receiver

  Parcel(Route route, Errand errand, int hops) {
    this.route = route;
    this.number = route.issue();
    this.errand = errand;
    this.hops = hops;
  }

  Parcel answeredAt(Reply<Parcel> address) {
    reply = address;
    return this;
  }

  void settle(Ledger.Outcome outcome) {
    route.settle(number, outcome);
  }
}
