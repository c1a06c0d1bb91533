package dev.understudy.benchmarks.soak;

import dev.understudy.benchmarks.stage.Stage;
import java.io.PrintStream;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** Runs episodes until the time is up or one has a fault, and adds up their ledgers. */
public final class Soak {
  private static final long PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Map<Ledger.Outcome, Long> ends = new EnumMap<>(Ledger.Outcome.class);
  private long sent;
  private long crashes;
  private long acts;
  private long episodes;
  private long faults;

  private Soak() {}

  /**
   * Prints progress, any faults, and last the ledger. Episode n has the seed {@code seed + n},
   * which fixes its tree, its settings and its shapes, though not how its threads interleave.
   *
   * @param shapes those that every episode has, or none to leave that to the seeds
   * @return whether there was no fault
   */
  public static boolean run(Duration length, long seed, Set<Shape> shapes, PrintStream out)
      throws InterruptedException {
    Soak soak = new Soak();
    long start = System.nanoTime();
    long reported = start;
    do {
      Plan plan = Plan.of(seed + soak.episodes);
      soak.play(shapes.isEmpty() ? plan : plan.withShapes(shapes), out);
      if (System.nanoTime() - reported > PROGRESS_NANOS) {
        reported = System.nanoTime();
        out.println(TimeUnit.NANOSECONDS.toSeconds(reported - start) + " s: " + soak);
      }
    } while (soak.faults == 0 && Duration.ofNanos(System.nanoTime() - start).compareTo(length) < 0);
    out.println(soak);
    return soak.faults == 0;
  }

  private void play(Plan plan, PrintStream out) throws InterruptedException {
    Episode episode = new Episode(plan);
    episode.run(Stage.PATIENCE);
    Ledger ledger = episode.ledger;
    for (Ledger.Outcome outcome : Ledger.Outcome.values()) {
      ends.merge(outcome, ledger.counter(outcome).sum(), Long::sum);
    }
    sent += ledger.sent();
    crashes += episode.crashes.sum();
    acts += episode.actsFinished.sum();
    faults += ledger.faultCount();
    episodes++;
    if (faults > 0) {
      ledger.faults().forEach(out::println);
      out.printf(
          "These faults are from the episode that --seed %s starts with (%s).%n",
          plan.seed(), plan);
    }
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "sent %,d %s handled %,d + failed %,d + dead-lettered %,d; crashes %,d; acts %,d; shutdowns %,d; faults %,d",
        sent,
        sent == ends.values().stream().mapToLong(Long::longValue).sum() ? "=" : "!=",
        ends.get(Ledger.Outcome.HANDLED),
        ends.get(Ledger.Outcome.FAILED),
        ends.get(Ledger.Outcome.DEAD_LETTERED),
        crashes,
        acts,
        episodes,
        faults);
  }
}
