package dev.understudy.benchmarks.soak;

import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The messages of one sender to one receiver, or else, with no order, of the {@link Post}. A
 * message's identity is its route and its number.
 */
final class Route {
  private static final int CAPACITY = 1 << 17;

  private final Ledger ledger;
  private final String name;
  private final boolean ordered;
  private final AtomicLongArray settled = new AtomicLongArray(CAPACITY / Long.SIZE);

  // Deliberately plain: only the runtime's own guarantees hand these from thread to thread.
  private int issued; // confined to the sender
  private int lastArrival = -1; // confined to the receiver

  Route(Ledger ledger, String name, boolean ordered) {
    this.ledger = ledger;
    this.name = name;
    this.ordered = ordered;
  }

  boolean isUsedUp() {
    return issued == CAPACITY;
  }

  /** Returns the next number, which counts as sent. */
  int issue() {
    return issued++;
  }

  /** Takes back the last number, after a refused offer. */
  void withdraw() {
    issued--;
  }

  /** Notes that a handler has begun an attempt at the message. */
  void arrive(int number, boolean isRetry) {
    if (!ordered) {
      if (isSettled(number)) {
        fault("doubled", number, "reached its handler again");
      }
      return;
    }
    if (number < lastArrival) {
      fault("reordered", number, "came after #" + lastArrival);
    } else if (isSettled(number) || (number == lastArrival && !isRetry)) {
      fault("doubled", number, "reached its handler again");
    }
    lastArrival = number;
  }

  /** Notes the message's end, of which it must have exactly one. */
  void settle(int number, Ledger.Outcome outcome) {
    long bit = 1L << number;
    long before = settled.getAndAccumulate(number / Long.SIZE, bit, (word, mask) -> word | mask);
    if ((before & bit) != 0) {
      fault("doubled", number, "was " + outcome + " after another end");
    }
    ledger.counter(outcome).increment();
  }

  void findLost() {
    for (int number = 0; number < issued; number++) {
      if (!isSettled(number)) {
        fault("lost", number, "was neither handled, failed nor dead-lettered");
      }
    }
  }

  int sent() {
    return issued;
  }

  boolean isSettled(int number) {
    return (settled.get(number / Long.SIZE) & (1L << number)) != 0;
  }

  private void fault(String kind, int number, String what) {
    ledger.fault(kind + ": " + name + " #" + number + " " + what);
  }
}
