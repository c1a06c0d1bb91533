package dev.understudy.durable.host;

import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The shards of one kind that this host owns. One that is leaving starts no runs, and is released
 * when it has none left. Changed by the engine only.
 */
public final class Holding {
  private final int[] runs = new int[Shards.COUNT];
  private final Runnable onActivated;
  private volatile long owned;
  private volatile long active;
  private long leavingSince;
  private long patience = Micros.SECOND;

  Holding(Runnable onActivated) {
    this.onActivated = onActivated;
  }

  public long owned() {
    return owned;
  }

  public long active() {
    return active;
  }

  void began(int shard) {
    runs[shard]++;
  }

  void ended(int shard) {
    runs[shard]--;
  }

  void gain(long shards) {
    owned |= shards;
    activate(active | shards);
  }

  public void loseAll() {
    owned = 0;
    active = 0;
  }

  /** Chooses which shards leave, so that no more than the share stay. */
  public void limitTo(int share, long now) {
    long leaving = owned & ~active;
    int excess = Long.bitCount(owned) - share;
    boolean isOverdue = leaving != 0 && now - leavingSince >= patience;
    if (excess <= 0) {
      patience = Micros.SECOND;
      activate(owned);
    } else if (isOverdue || Long.bitCount(leaving) != excess) {
      // A slow handler must not hold up its shard's other keys, so others leave in its place.
      // If all handlers are slow, the growing patience comes to outlast them.
      patience = isOverdue ? Math.min(2 * patience, 3600 * Micros.SECOND) : patience;
      leavingSince = now;
      activate(owned & ~idlest(excess, isOverdue ? leaving : 0));
    }
  }

  private long idlest(int count, long lastResort) {
    return IntStream.range(0, Shards.COUNT)
        .filter(shard -> Shards.has(owned, shard))
        .boxed()
        .sorted(
            Comparator.<Integer, Boolean>comparing(shard -> Shards.has(lastResort, shard))
                .thenComparing(shard -> runs[shard]))
        .limit(count)
        .mapToLong(Shards::bit)
        .sum();
  }

  /** Gives up the leaving shards that have no run, and returns whether there were any. */
  public boolean dropQuiet() {
    long before = owned;
    for (long left = before & ~active; left != 0; left &= left - 1) {
      if (runs[Long.numberOfTrailingZeros(left)] == 0) {
        owned = owned & ~Long.lowestOneBit(left);
      }
    }
    return owned != before;
  }

  private void activate(long shards) {
    boolean hasNew = (shards & ~active) != 0;
    active = shards;
    if (hasNew) {
      onActivated.run();
    }
  }
}
