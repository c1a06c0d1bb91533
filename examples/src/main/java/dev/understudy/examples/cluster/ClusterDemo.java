package dev.understudy.examples.cluster;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Values;
import dev.understudy.nats.Broker;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.Inbox;
import dev.understudy.nats.LocalServer;
import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Counts primes on worker JVMs, and checks the result against a run in this one. */
@Command(
    name = "cluster",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "A parallel map across worker JVMs, on NATS JetStream, checked against a local run.",
      "It needs nats-server installed, or --url."
    })
public final class ClusterDemo implements Callable<Integer> {
  private static final int MAX_WORKERS = 64;

  @Option(
      names = "--workers",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many worker JVMs to start, at most 64.")
  int workers = 3;

  @Option(
      names = "--items",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many ranges to count the primes in.")
  int items = 300;

  @Option(
      names = "--kill-one",
      description = "Kills a worker, as kill -9 does, in the middle of a job.")
  boolean killOne;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "A broker to use instead of starting one: nats://host:port, or tls://user:password@host:port.")
  @Nullable String url;

  @Spec @Nullable CommandSpec command;

  @Override
  public Integer call() throws IOException {
    if (workers > MAX_WORKERS) {
      throw usage("--workers must be at most " + MAX_WORKERS + ", got " + workers);
    } else if (killOne && workers < 2) {
      throw usage("--kill-one needs at least 2 workers, so that one is left");
    }
    try (StopSignal stop = StopSignal.listen()) {
      var unused = stop.signalled().thenRun(Thread.currentThread()::interrupt);
      return runOrExplain();
    }
  }

  private int runOrExplain() throws IOException {
    try {
      return url == null ? withOwnServer() : run(url);
    } catch (InterruptedException e) {
      System.err.println("cluster: stopped before the end");
      return 1;
    } catch (BrokerException | MapException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private int withOwnServer() throws IOException, InterruptedException {
    Path directory = Files.createTempDirectory("understudy-cluster");
    try (LocalServer server = LocalServer.start(directory)) {
      System.err.println("Started nats-server at " + server.url());
      return run(server.url());
    } finally {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  private int run(String address) throws IOException, InterruptedException {
    List<Primes.Range> ranges = Primes.ranges(items);
    List<Primes.Count> counts;
    try (Broker broker = connect(address);
        WorkerJvms jvms = new WorkerJvms()) {
      Inbox<Primes.Range> inbox = broker.inbox(Primes.INBOX);
      jvms.start(address, workers, killOne);
      Thread caller = Thread.currentThread();
      jvms.whenAllAreGone(caller::interrupt);
      counts =
          inbox.map(ranges, MapOptions.defaults().withProgress(this::showProgress), Primes.COUNTS);
    }
    return report(counts, ranges.stream().map(Primes::count).toList());
  }

  private Broker connect(String address) {
    try {
      return Broker.connect(address);
    } catch (IllegalArgumentException e) {
      throw usage("--url: " + e.getMessage());
    }
  }

  private void showProgress(long done) {
    if (done * 4 / items > (done - 1) * 4 / items) {
      System.err.println(done + " of " + items + " done");
    }
  }

  /** Prints the tally, and returns the exit code. */
  static int report(List<Primes.Count> counts, List<Integer> local) {
    counts.stream()
        .collect(Collectors.groupingBy(Primes.Count::worker, TreeMap::new, Collectors.counting()))
        .forEach(
            (worker, results) ->
                System.out.println("worker " + worker + ": " + results + " results"));
    long different =
        IntStream.range(0, local.size())
            .filter(i -> counts.get(i).primes() != local.get(i))
            .count();
    System.out.printf(
        "%d items, %d primes: %d match the local run, %d differ, %d were delivered again%n",
        local.size(),
        counts.stream().mapToLong(Primes.Count::primes).sum(),
        local.size() - different,
        different,
        counts.stream().filter(count -> count.delivery() > 1).count());
    return different == 0 ? 0 : 1;
  }

  private ParameterException usage(String problem) {
    return new ParameterException(checkNotNull(command).commandLine(), problem);
  }
}
