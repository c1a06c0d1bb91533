package dev.understudy.pool.keyed;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.pool.Mapper;
import dev.understudy.runtime.api.ActorSettings;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.waiting.Participant;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Where a group's specs come from. Immutable.
 *
 * @param <K> the type of the keys
 * @param <M> the type of the messages
 */
public final class KeySpecs<K, M> {
  /**
   * What to make a key's actor of.
   *
   * @param isStandIn whether the real spec could not be had, and this one only fails with the cause
   */
  record Plan<M>(ActorSpec<M> spec, boolean isStandIn) {
    static <M> Plan<M> failing(Throwable cause) {
      return new Plan<>(ActorSpec.of(() -> rethrow(cause)), true);
    }

    @SuppressWarnings("unchecked") // the actor's turn catches every Throwable
    private static <M, T extends Throwable> Actor<M> rethrow(Throwable cause) throws T {
      throw (T) cause;
    }
  }

  private final Mapper<K, Plan<M>> plans;
  private final ActorSettings usual;

  private KeySpecs(Mapper<K, Plan<M>> plans, ActorSpec<M> usual) {
    this.plans = plans;
    this.usual = ApiAccess.get().settingsOf(usual);
  }

  /** All keys share one spec, and with it the settings' bytes and any rate limit. */
  public static <K, M> KeySpecs<K, M> alike(
      Mapper<K, ? extends Actor<M>> factory, UnaryOperator<ActorSpec<M>> configure) {
    ActorSpec<M> spec = configure.apply(ActorSpec.of(() -> factory.apply(startingKey())));
    Plan<M> plan = new Plan<>(spec, false);
    return new KeySpecs<>(key -> plan, spec);
  }

  /** Each key has its own. */
  public static <K, M> KeySpecs<K, M> each(
      Mapper<K, ActorSpec<M>> specs, UnaryOperator<ActorSpec<M>> configure) {
    return new KeySpecs<>(
        key -> {
          ActorSpec<M> spec = checkNotNull(specs.apply(key), "the key's spec must not be null");
          return new Plan<>(configure.apply(spec), false);
        },
        ActorSpec.of(() -> (message, context) -> {}));
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // the spec is its group's own
  private static <K> K startingKey() {
    @Nullable Participant current = Participant.current();
    if (current instanceof ActorCell<?> cell && cell.attachment() instanceof Activation<?, ?> own) {
      return (K) own.key;
    }
    throw new IllegalStateException("the spec of a keyed group cannot be spawned outside it");
  }

  /** Never throws, so that the message meets the failure as it would a factory's. */
  Plan<M> planFor(K key) {
    try {
      return plans.apply(key);
    } catch (Throwable e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      return Plan.failing(e);
    }
  }

  /** Returns the settings that stand for those of a key without an actor. */
  ActorSettings usual() {
    return usual;
  }
}
