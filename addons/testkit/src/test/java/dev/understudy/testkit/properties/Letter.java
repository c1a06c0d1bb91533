package dev.understudy.testkit.properties;

import dev.understudy.actor.Reply;
import java.util.concurrent.CompletableFuture;

/** A message with an identity, and what has become of it. */
final class Letter {
  final int id;
  final Target to;

  /** Who sent it, or null if no order is promised, as for a piped result. */
  final Object from;

  /** For a tick or a notice, which is outside the ledger: the instance that arranged it. */
  Object arrangedBy;

  /** For a notice: who has ended. */
  Target about;

  Reply<Integer> reply;
  CompletableFuture<Integer> answer;
  boolean piped;
  int deliveries;
  int attempts;
  String fate;

  Letter(int id, Object from, Target to) {
    this.id = id;
    this.from = from;
    this.to = to;
  }

  int key() {
    return id % 3;
  }

  @Override
  public String toString() {
    return (about != null ? "notice " : arrangedBy != null ? "tick " : "letter ") + id;
  }
}
