package dev.understudy.testkit.properties;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;

/** The random choices of one generated test. */
final class Dice {
  private final SplittableRandom random;

  /** Creates dice that are independent of the simulation's own use of the seed. */
  Dice(long seed) {
    random = new SplittableRandom(~seed);
  }

  int below(int bound) {
    return (int) (random.nextDouble() * bound);
  }

  int from(int low, int high) {
    return low + below(high - low + 1);
  }

  boolean oneIn(int times) {
    return below(times) == 0;
  }

  Duration millis(int most) {
    return Duration.ofMillis(from(0, most));
  }

  <T> T pick(List<T> choices) {
    return choices.get(below(choices.size()));
  }
}
