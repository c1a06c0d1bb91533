package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.ARRAY_QUEUE;
import static dev.understudy.benchmarks.stage.Contender.BARE_THREADS;
import static dev.understudy.benchmarks.stage.Contender.FORK_JOIN_POOL;
import static dev.understudy.benchmarks.stage.Contender.GUAVA;
import static dev.understudy.benchmarks.stage.Contender.PARALLEL_STREAM;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_DEFAULT;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_TUNED;
import static dev.understudy.benchmarks.stage.Contender.THREAD_POOL;
import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;
import static dev.understudy.benchmarks.stage.Contender.VIRTUAL_THREADS;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import dev.understudy.benchmarks.probe.Burst;
import dev.understudy.benchmarks.probe.Cpu;
import dev.understudy.benchmarks.probe.Flood;
import dev.understudy.benchmarks.probe.Growth;
import dev.understudy.benchmarks.probe.Heap;
import dev.understudy.benchmarks.probe.Latency;
import dev.understudy.benchmarks.savina.Bank;
import dev.understudy.benchmarks.savina.Big;
import dev.understudy.benchmarks.savina.BoundedBuffer;
import dev.understudy.benchmarks.savina.Chameneos;
import dev.understudy.benchmarks.savina.Counting;
import dev.understudy.benchmarks.savina.Philosophers;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Crashes;
import dev.understudy.benchmarks.workload.FanIn;
import dev.understudy.benchmarks.workload.Handoff;
import dev.understudy.benchmarks.workload.Jobs;
import dev.understudy.benchmarks.workload.Maps;
import dev.understudy.benchmarks.workload.Overlap;
import dev.understudy.benchmarks.workload.Pipeline;
import dev.understudy.benchmarks.workload.Rings;
import dev.understudy.benchmarks.workload.RoundTrip;
import dev.understudy.benchmarks.workload.Scatter;
import dev.understudy.benchmarks.workload.Tree;
import java.util.List;

/** Every benchmark, with its size and its peers. */
final class Catalogue {
  private static final List<Contender> ACTOR_PEERS =
      List.of(PEKKO_TUNED, PEKKO_DEFAULT, GUAVA, VIRTUAL_THREADS);

  static final ImmutableList<Row> ROWS =
      ImmutableList.of(
          overlap(20, 1_000),
          overlap(200, 100),
          service(
              "scatter-20",
              "Scatter to 2 workers, 20 µs each",
              "rounds",
              1_000,
              new Staged((stage, size) -> new Scatter<>(stage, 20, size), 2 * 20)),
          pipeline(5, 4_000),
          pipeline(100, 250),
          actors(
              "ping-pong",
              "Ping-pong, 2 actors",
              "messages",
              100_000,
              (stage, size) -> new Rings<>(stage, 1, 2, size)),
          actors(
              "ring",
              "Ring of 1,000",
              "messages",
              100_000,
              (stage, size) -> new Rings<>(stage, 1, 1000, size)),
          actors(
              "pairs",
              "100 ping-pong pairs at once",
              "messages",
              200_000,
              (stage, size) -> new Rings<>(stage, 100, 2, size)),
          actors("fan-in", "Fan-in from 2 outside threads", "messages", 200_000, FanIn::new),
          actors("round-trip", "Round trip from an outside thread", "trips", 2_000, RoundTrip::new),
          new Row(
              "tree",
              "Spawn, reply and stop 111,111 actors",
              "actors",
              111_111,
              111,
              List.of(VIRTUAL_THREADS, PEKKO_TUNED, PEKKO_DEFAULT),
              List.of(GUAVA),
              new Staged(Tree::new)),
          new Row(
              "crash",
              "Crash and restart",
              "restarts",
              20_000,
              200,
              List.of(PEKKO_TUNED, PEKKO_DEFAULT),
              List.of(),
              new Staged(Crashes::new)),
          savina("counting", "counting", "messages", 250_000, Counting::new),
          savina("big", "big", "messages", 240_000, Big::new),
          savina("chameneos", "chameneos", "meetings", 50_000, Chameneos::new),
          savina("philosophers", "dining philosophers", "meals", 20_000, Philosophers::new),
          savina("bank", "bank transactions", "transfers", 50_000, Bank::new),
          savina("buffer", "bounded buffer", "items", 40_000, BoundedBuffer::new),
          map("tiny", "2 M tiny items", 2_000_000, Maps::tiny),
          map("even", "2,000 even items", 2_000, Maps::even),
          map("skewed", "2,000 items, the first 5% heavy", 2_000, Maps::skewed),
          new Row(
              "execute",
              "Execute tiny jobs",
              "jobs",
              200_000,
              4_000,
              List.of(THREAD_POOL),
              List.of(FORK_JOIN_POOL),
              Jobs::new),
          channel(1),
          channel(2));

  static final ImmutableList<Gauge> GAUGES =
      ImmutableList.of(
          new Gauge(
              "heap",
              Heap::measure,
              "1g",
              List.of(UNDERSTUDY, PEKKO_TUNED, GUAVA, VIRTUAL_THREADS),
              /* isRanked= */ true),
          new Gauge(
              "latency",
              Latency::measure,
              "256m",
              List.of(UNDERSTUDY, PEKKO_TUNED, GUAVA, VIRTUAL_THREADS, BARE_THREADS),
              /* isRanked= */ true),
          new Gauge(
              "burst",
              Burst::measure,
              "256m",
              List.of(UNDERSTUDY, PEKKO_TUNED, GUAVA, VIRTUAL_THREADS),
              /* isRanked= */ true),
          new Gauge(
              "cpu",
              Cpu::measure,
              "1g",
              List.of(UNDERSTUDY, THREAD_POOL, PEKKO_TUNED),
              /* isRanked= */ false),
          new Gauge(
              "flood",
              Flood::measure,
              "1g",
              List.of(UNDERSTUDY, PEKKO_TUNED),
              /* isRanked= */ false),
          new Gauge("growth", Growth::measure, "2g", List.of(UNDERSTUDY), /* isRanked= */ false));

  /** The ids of the rows and gauges that the project's headline figures come from. */
  static final ImmutableSet<String> HEADLINE =
      ImmutableSet.of(
          "overlap-20",
          "overlap-200",
          "scatter-20",
          "pipeline-5",
          "pipeline-100",
          "ping-pong",
          "ring",
          "pairs",
          "fan-in",
          "round-trip",
          "tree",
          "crash",
          "map-tiny",
          "latency",
          "burst");

  private Catalogue() {}

  static Row row(String id) {
    return ROWS.stream().filter(row -> row.id().equals(id)).findFirst().orElseThrow();
  }

  static Gauge gauge(String id) {
    return GAUGES.stream().filter(gauge -> gauge.id().equals(id)).findFirst().orElseThrow();
  }

  private static Row overlap(int micros, int rounds) {
    return service(
        "overlap-" + micros,
        "Overlap, " + micros + " µs on each side",
        "rounds",
        rounds,
        new Staged((stage, size) -> new Overlap<>(stage, micros, size), 2 * micros));
  }

  private static Row pipeline(int micros, int items) {
    return service(
        "pipeline-" + micros,
        "Pipeline of 4 stages, " + micros + " µs each",
        "items",
        items,
        new Staged((stage, size) -> new Pipeline<>(stage, micros, size), Pipeline.STAGES * micros));
  }

  private static Row service(String id, String title, String unit, int size, Staged staged) {
    return new Row(
        id,
        title,
        unit,
        size,
        size / 50,
        List.of(GUAVA, PEKKO_TUNED, VIRTUAL_THREADS),
        List.of(BARE_THREADS),
        staged,
        /* isService= */ true);
  }

  private static Row actors(String id, String title, String unit, int size, Staged.Play play) {
    return new Row(id, title, unit, size, size / 50, ACTOR_PEERS, List.of(), new Staged(play));
  }

  /** The peer is Pekko. The runtimes without supervision are shown beside it. */
  private static Row savina(String id, String title, String unit, int size, Staged.Play play) {
    return new Row(
        "savina-" + id,
        "Savina: " + title,
        unit,
        size,
        size / 50,
        List.of(PEKKO_TUNED, PEKKO_DEFAULT),
        List.of(GUAVA, VIRTUAL_THREADS),
        new Staged(play));
  }

  private static Row map(String id, String title, int size, Row.Factory factory) {
    return new Row(
        "map-" + id,
        "Map of " + title,
        "items",
        size,
        100,
        List.of(PARALLEL_STREAM),
        List.of(),
        factory);
  }

  private static Row channel(int pairs) {
    return new Row(
        "channel-" + pairs,
        "Bounded channel, " + pairs + " to " + pairs,
        "items",
        200_000,
        4_000,
        List.of(ARRAY_QUEUE),
        List.of(),
        (contender, size) -> new Handoff(contender, pairs, size));
  }
}
