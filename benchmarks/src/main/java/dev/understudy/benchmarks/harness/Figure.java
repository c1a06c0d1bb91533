package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;

import dev.understudy.benchmarks.harness.Standing.Goal;
import dev.understudy.benchmarks.stage.Contender;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/** What has been measured of one of a gauge's figures, with one sample a fork. Less is better. */
final class Figure {
  private static final Row.Target NONE = new Row.Target(Double.NaN, Double.NaN);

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

  /** Returns nothing if the gauge has no goal at all, or if either side has no figure above 0. */
  Optional<Standing> standing() {
    if ((gauge.limits().isEmpty() && gauge.targets().isEmpty()) || !(value(UNDERSTUDY) > 0)) {
      return Optional.empty();
    }
    return samples.keySet().stream()
        .filter(contender -> contender != UNDERSTUDY && value(contender) > 0)
        .min(Comparator.comparingDouble(this::value))
        .map(this::against);
  }

  private Standing against(Contender peer) {
    double ours = value(UNDERSTUDY);
    double ratio = value(peer) / ours;
    Gauge.Limit limit = gauge.limits().get(name);
    if (limit != null) {
      return new Standing(
          name, peer, ratio, ours, Goal.atMost(limit.must(), ours), Goal.atMost(limit.aim(), ours));
    }
    Row.Target target = gauge.targets().getOrDefault(name, NONE);
    // A name ends with its unit, which a ratio does not have.
    return new Standing(
        name.replaceFirst(", [^,]*$", ""),
        peer,
        ratio,
        Double.NaN,
        Goal.atLeast(target.must(), ratio, ""),
        Goal.atLeast(target.aim(), ratio, ""));
  }
}
