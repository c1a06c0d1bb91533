package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Which seeds to run, and how to tell the user about the one that failed. */
final class Seeds {
  private static final String ONE = "understudy.seed";
  private static final String COUNT = "understudy.seeds";

  private Seeds() {}

  static LongStream upTo(int count) {
    checkArgument(count > 0, "the number of seeds must be at least 1, got %s", count);
    Long one = property(ONE);
    if (one != null) {
      return LongStream.of(one);
    }
    Long wanted = property(COUNT);
    checkArgument(wanted == null || wanted > 0, "-D%s must be at least 1, got %s", COUNT, wanted);
    return LongStream.range(0, wanted == null ? count : wanted);
  }

  private static @Nullable Long property(String name) {
    String text = System.getProperty(name, "").strip();
    try {
      return text.isEmpty() ? null : Long.valueOf(text);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(
          "-D" + name + " must be a whole number, got \"" + text + '"', e);
    }
  }

  static AssertionError blame(long seed, Throwable thrown) {
    String what =
        thrown instanceof AssertionError && thrown.getMessage() != null
            ? thrown.getMessage()
            : thrown.toString();
    return new AssertionError(
        String.format("seed %s failed (replay it with -D%s=%s): %s", seed, ONE, seed, what),
        thrown);
  }
}
