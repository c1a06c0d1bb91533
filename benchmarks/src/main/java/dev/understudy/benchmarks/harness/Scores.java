package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/** What has been measured of one row. */
final class Scores {
  final Row row;
  final Map<Contender, Samples> rates = new EnumMap<>(Contender.class);
  final Map<Contender, Samples> bytes = new EnumMap<>(Contender.class);
  final Map<Contender, Integer> forks = new EnumMap<>(Contender.class);

  Scores(Row row) {
    this.row = row;
  }

  /** Adds one iteration: operations a second, and bytes allocated for each. */
  void add(Contender contender, double rate, double allocated) {
    rates.computeIfAbsent(contender, unused -> new Samples()).add(rate);
    bytes.computeIfAbsent(contender, unused -> new Samples()).add(allocated);
  }

  /** Returns the median rate, or zero for a contender that was not measured. */
  double rate(Contender contender) {
    Samples samples = rates.get(contender);
    return samples == null ? 0 : samples.median();
  }

  Optional<Contender> bestPeer() {
    return row.peers().stream()
        .filter(rates::containsKey)
        .max(Comparator.comparingDouble(this::rate));
  }

  /** Returns Understudy's rate over the other's, if both were measured. */
  Optional<Samples.Ratio> against(Contender other) {
    Samples ours = rates.get(Contender.UNDERSTUDY);
    Samples theirs = rates.get(other);
    return ours == null || theirs == null ? Optional.empty() : Optional.of(ours.over(theirs));
  }

  /**
   * Returns whether the contender is worth another fork. A reference is not, nor is a peer under
   * this share of the best peer's rate, which leaves the time to those that decide the ratio.
   */
  boolean isInTheRace(Contender contender, double share) {
    return contender == Contender.UNDERSTUDY
        || contender == row.peers().get(0)
        || contender == row.target().aimedAt()
        || (row.peers().contains(contender)
            && rate(contender) >= bestPeer().map(this::rate).orElse(0.0) * share);
  }
}
