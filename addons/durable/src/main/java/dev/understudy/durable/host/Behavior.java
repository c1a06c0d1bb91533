package dev.understudy.durable.host;

import dev.understudy.actor.Lane;
import dev.understudy.durable.DurableActor;
import dev.understudy.durable.Kind;
import dev.understudy.durable.store.Capacity;
import java.util.function.Function;

/** The contents of a {@code DurableSpec}. */
public record Behavior<M, S>(
    Kind<M, S> kind,
    Function<String, S> initial,
    DurableActor<M, S> actor,
    Retries retries,
    Lane lane,
    Capacity capacity,
    int activeKeys) {
  public Behavior<M, S> withRetries(Retries changed) {
    return new Behavior<>(kind, initial, actor, changed, lane, capacity, activeKeys);
  }

  public Behavior<M, S> withLane(Lane changed) {
    return new Behavior<>(kind, initial, actor, retries, changed, capacity, activeKeys);
  }

  public Behavior<M, S> withCapacity(Capacity changed) {
    return new Behavior<>(kind, initial, actor, retries, lane, changed, activeKeys);
  }

  public Behavior<M, S> withActiveKeys(int changed) {
    return new Behavior<>(kind, initial, actor, retries, lane, capacity, changed);
  }
}
