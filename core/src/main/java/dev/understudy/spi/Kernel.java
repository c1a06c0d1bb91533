package dev.understudy.spi;

import dev.understudy.runtime.waiting.Waits;
import java.util.function.Function;

/** The entry points that the actor package does not show to users. */
public interface Kernel {
  /** Adds a subtree under an {@code ActorSystem}, a {@code Context} or a {@link Subtree}. */
  Subtree subtree(Object parent, String name, Function<Subtree, RestartLogic> logic);

  /** Makes an {@code ActorSystem.Builder} build simulated systems. */
  void simulate(Object builder, Simulator simulator);

  /** Fails the actor behind an {@code ActorRef} before its next message. */
  void crash(Object ref, Throwable cause);

  /** Returns the clock and the way of waiting of an {@code ActorSystem}. */
  Waits waits(Object system);
}
