package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;

import dev.understudy.benchmarks.stage.Contender;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/** What has been measured of one of a gauge's figures, with one sample a fork. Less is better. */
final class Figure {
  final Gauge gauge;
  final String name;
  final Map<Contender, Samples> samples = new EnumMap<>(Contender.class);

  Figure(Gauge gauge, String name) {
    this.gauge = gauge;
    this.name = name;
  }

  void add(Contender contender, double value) {
    samples.computeIfAbsent(contender, unused -> new Samples()).add(value);
  }

  /** Returns Understudy's median fork or a peer's best, or NaN if it was not measured. */
  double value(Contender contender) {
    Samples forks = samples.get(contender);
    if (forks == null) {
      return Double.NaN;
    }
    return contender == UNDERSTUDY ? forks.median() : forks.lowest();
  }

  /** Returns nothing if the gauge is not ranked, or if either side has no figure above 0. */
  Optional<Standing> standing() {
    if (!gauge.isRanked() || !(value(UNDERSTUDY) > 0)) {
      return Optional.empty();
    }
    return samples.keySet().stream()
        .filter(contender -> contender != UNDERSTUDY && contender != Contender.BARE_THREADS)
        .filter(contender -> value(contender) > 0)
        .min(Comparator.comparingDouble(this::value))
        .map(this::against);
  }

  private Standing against(Contender peer) {
    // A name ends with its unit, which a ratio does not have.
    return new Standing(name.replaceFirst(", [^,]*$", ""), peer, value(peer) / value(UNDERSTUDY));
  }
}
