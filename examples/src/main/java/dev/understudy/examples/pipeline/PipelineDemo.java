package dev.understudy.examples.pipeline;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.examples.pipeline.Metric.Point;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Ledger;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.support.Values;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Producers feed validators, which feed aggregators, which feed a file. The stages are started from
 * the file backwards and stopped newest first, so each has drained before the next one closes.
 */
@Command(
    name = "pipeline",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "Metrics flow through validators and aggregators into a CSV file.",
      "Each second it prints counts and a live query. At the end, or at Ctrl-C, a final flush holds every accepted point."
    })
public final class PipelineDemo implements Callable<Integer> {
  @Option(
      names = "--seconds",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How long to run.")
  int seconds = 5;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The file to write or replace. Default: a new temporary file.")
  @Nullable Path out;

  @Mixin ConsoleOption console = new ConsoleOption();

  private final Ledger ledger = new Ledger();
  private final Counts counts = new Counts();

  @Override
  public Integer call() throws IOException {
    try (StopSignal stop = StopSignal.listen()) {
      ActorSystem system = ActorSystem.create();
      Path file;
      CompletableFuture<Exit> writerEnd;
      try (system) {
        console.show(system);
        file = out != null ? out : Files.createTempFile("metrics-", ".csv");
        Writer csv = open(file);
        // A new writer would not mend a full disk.
        Supervisor app =
            Supervisor.create(
                system, "app", Policy.oneForOne().on(IOException.class, Directive.STOP));
        ActorRef<CsvWriter.Row> writer =
            app.start(
                ActorSpec.of("writer", () -> new CsvWriter(csv, counts.flushed))
                    .withLane(Lane.blocking()));
        writerEnd = writer.termination();
        Pool<Metric> aggregators = startStages(app, writer);

        for (int second = 1;
            second <= seconds && !stop.await(Duration.ofSeconds(1)) && !writerEnd.isDone();
            second++) {
          String key = Producer.KEYS.get(second % Producer.KEYS.size());
          double mean =
              ledger
                  .<Metric, Double>ask(
                      aggregators, reply -> new Metric.Query(key, reply), Duration.ofSeconds(30))
                  .join();
          System.out.printf(Locale.ROOT, "%d s: %s; mean %s %.2f%n", second, counts, key, mean);
        }
      }
      System.out.println("end: " + counts + " to " + file);
      int code = ledger.report(system.totals());
      Optional<Throwable> failure = writerEnd.join().failure();
      if (failure.isPresent()) {
        throw cannotWrite(file, failure.get());
      }
      return counts.addUp() ? code : 1;
    }
  }

  private Pool<Metric> startStages(Supervisor app, ActorRef<CsvWriter.Row> writer) {
    ActorSpec<Metric> aggregator =
        ActorSpec.of("aggregators", () -> new Aggregator(row -> ledger.tell(writer, row)));
    Pool<Metric> aggregators = Pool.create(app, aggregator, 3, Routing.byKey(Metric::key));

    Actor<Point> validator =
        (point, context) -> {
          if (point.isValid()) {
            counts.accepted.increment();
            ledger.tell(aggregators, point);
          } else {
            counts.invalid.increment();
          }
        };
    Pool<Point> validators =
        Pool.create(app, ActorSpec.of("validators", () -> validator), 4, Routing.balanced());

    Consumer<Point> produce =
        point -> {
          counts.produced.increment();
          ledger.tell(validators, point);
        };
    for (int i = 1; i <= 3; i++) {
      app.start(ActorSpec.of("producer-" + i, () -> new Producer(produce)));
    }
    return aggregators;
  }

  private static Writer open(Path file) throws IOException {
    try {
      return Files.newBufferedWriter(file);
    } catch (IOException e) {
      throw cannotWrite(file, e);
    }
  }

  private static IOException cannotWrite(Path file, Throwable cause) {
    return new IOException("cannot write " + file + ": " + Terminal.reason(cause), cause);
  }
}
