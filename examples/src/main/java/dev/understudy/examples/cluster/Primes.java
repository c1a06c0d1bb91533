package dev.understudy.examples.cluster;

import com.google.common.math.LongMath;
import dev.understudy.nats.Codec;
import dev.understudy.nats.InboxSpec;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;

/** The work, and what the caller and the workers agree on. */
final class Primes {
  private static final int WIDTH = 10_000;

  record Range(long from, long to) {}

  record Count(int primes, int worker, int delivery) {}

  /** A dead worker's jobs go to the others after the acknowledgement wait. */
  static final InboxSpec<Range> INBOX =
      InboxSpec.of("demo-primes", Codec.json(Range.class)).withAckWait(Duration.ofSeconds(2));

  static final Codec<Count> COUNTS = Codec.json(Count.class);

  private Primes() {}

  static List<Range> ranges(int count) {
    return LongStream.range(0, count).mapToObj(i -> new Range(i * WIDTH, (i + 1) * WIDTH)).toList();
  }

  static int count(Range range) {
    return (int) LongStream.range(range.from(), range.to()).filter(LongMath::isPrime).count();
  }
}
