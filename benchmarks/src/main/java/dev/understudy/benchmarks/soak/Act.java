package dev.understudy.benchmarks.soak;

import dev.understudy.actor.Context;
import java.util.SplittableRandom;

/** What a handler does for a {@link Shape}. Many handlers may be in one act at once. */
@FunctionalInterface
interface Act {
  /**
   * Runs in a handler, so what it throws is one more crash.
   *
   * @param random the actor's own, which is not for other threads
   */
  void perform(Context<Object> context, SplittableRandom random) throws Exception;
}
