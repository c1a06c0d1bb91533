package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.GUAVA;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_DEFAULT;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_TUNED;
import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;
import static dev.understudy.benchmarks.stage.Contender.VIRTUAL_THREADS;

import com.google.common.collect.ImmutableList;
import dev.understudy.benchmarks.harness.Gauge.Limit;
import dev.understudy.benchmarks.harness.Row.Target;
import dev.understudy.benchmarks.probe.Heap;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Crashes;
import dev.understudy.benchmarks.workload.FanIn;
import dev.understudy.benchmarks.workload.Rings;
import dev.understudy.benchmarks.workload.RoundTrip;
import dev.understudy.benchmarks.workload.Tree;
import java.util.List;
import java.util.Map;

/** Every benchmark, with its size, its peers and its target. */
final class Catalogue {
  private static final List<Contender> ACTOR_PEERS =
      List.of(PEKKO_TUNED, PEKKO_DEFAULT, GUAVA, VIRTUAL_THREADS);

  static final ImmutableList<Row> ROWS =
      ImmutableList.of(
          actors(
              "ping-pong",
              "Ping-pong, 2 actors",
              "messages",
              100_000,
              new Target(4, 6),
              (stage, size) -> new Rings<>(stage, 1, 2, size)),
          actors(
              "ring",
              "Ring of 1,000",
              "messages",
              100_000,
              new Target(4, 6),
              (stage, size) -> new Rings<>(stage, 1, 1000, size)),
          actors(
              "pairs",
              "100 ping-pong pairs at once",
              "messages",
              200_000,
              new Target(2, 3),
              (stage, size) -> new Rings<>(stage, 100, 2, size)),
          actors(
              "fan-in",
              "Fan-in from 2 outside threads",
              "messages",
              200_000,
              new Target(2, 3),
              FanIn::new),
          actors(
              "round-trip",
              "Round trip from an outside thread",
              "trips",
              2_000,
              new Target(1.5, 5),
              RoundTrip::new),
          new Row(
              "tree",
              "Spawn, reply and stop 111,111 actors",
              "actors",
              111_111,
              111,
              new Target(2, 3),
              List.of(VIRTUAL_THREADS, PEKKO_TUNED, PEKKO_DEFAULT),
              List.of(GUAVA),
              staged(Tree::new)),
          new Row(
              "crash",
              "Crash and restart",
              "restarts",
              20_000,
              200,
              new Target(2, 10),
              List.of(PEKKO_TUNED, PEKKO_DEFAULT),
              List.of(),
              staged(Crashes::new)));

  static final ImmutableList<Gauge> GAUGES =
      ImmutableList.of(
          new Gauge(
              "heap",
              Heap::measure,
              "1g",
              List.of(UNDERSTUDY, PEKKO_TUNED, GUAVA, VIRTUAL_THREADS),
              Map.of(Heap.PER_ACTOR, new Limit(256, 128))));

  private Catalogue() {}

  static Row row(String id) {
    return ROWS.stream().filter(row -> row.id().equals(id)).findFirst().orElseThrow();
  }

  static Gauge gauge(String id) {
    return GAUGES.stream().filter(gauge -> gauge.id().equals(id)).findFirst().orElseThrow();
  }

  private static Row actors(
      String id, String title, String unit, int size, Target target, Staged.Play play) {
    return new Row(id, title, unit, size, size / 50, target, ACTOR_PEERS, List.of(), staged(play));
  }

  private static Row.Factory staged(Staged.Play play) {
    return new Staged(play);
  }
}
