package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/** What has been measured of one row, with one sample a fork. */
final class Scores {
  final Row row;
  final Map<Contender, Samples> rates = new EnumMap<>(Contender.class);
  final Map<Contender, Samples> bytes = new EnumMap<>(Contender.class);

  Scores(Row row) {
    this.row = row;
  }

  /** Adds one fork: operations a second, and bytes allocated for each. */
  void add(Contender contender, double rate, double allocated) {
    rates.computeIfAbsent(contender, unused -> new Samples()).add(rate);
    bytes.computeIfAbsent(contender, unused -> new Samples()).add(allocated);
  }

  /**
   * Returns Understudy's median fork or a peer's fastest, so that a peer's slow mode cannot raise a
   * ratio. It is zero for a contender that was not measured.
   */
  double rate(Contender contender) {
    Samples forks = rates.get(contender);
    if (forks == null) {
      return 0;
    }
    return contender == Contender.UNDERSTUDY ? forks.median() : forks.highest();
  }

  Optional<Contender> bestPeer() {
    return row.peers().stream()
        .filter(rates::containsKey)
        .max(Comparator.comparingDouble(this::rate));
  }

  /** Returns Understudy's rate over the other's, or NaN unless both were measured. */
  double against(Contender other) {
    double ours = rate(Contender.UNDERSTUDY);
    return ours > 0 && rate(other) > 0 ? ours / rate(other) : Double.NaN;
  }

  Optional<Standing> standing() {
    return bestPeer()
        .filter(peer -> against(peer) > 0)
        .map(peer -> new Standing(row.title(), peer, against(peer)));
  }
}
