package dev.understudy.testkit.properties;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Overflow;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** One generated actor or pool, across all its instances. */
final class Target {
  final Overflow overflow;
  final int attempts;

  /** Whether nothing in the tree may give up on it, so that it must handle what it accepts. */
  final boolean durable;

  /** The instance that spawned it, or the supervisor above it, through its context. */
  final Puppet owner;

  final Map<Object, Integer> lastFrom = new HashMap<>();
  ActorRef<Letter> ref;
  List<ActorRef<Letter>> actors;
  CompletableFuture<Exit> end;
  int workers = 1;
  boolean keyed;
  int instances;
  int failingStarts;
  Letter retry;

  Target(Overflow overflow, int attempts, boolean durable, Puppet owner) {
    this.overflow = overflow;
    this.attempts = attempts;
    this.durable = durable;
    this.owner = owner;
  }

  @Override
  public String toString() {
    return ref.path();
  }
}
