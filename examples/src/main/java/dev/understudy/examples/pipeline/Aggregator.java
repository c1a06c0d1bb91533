package dev.understudy.examples.pipeline;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import java.time.Duration;
import java.time.Instant;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Sums up the points of its own keys. It flushes on a timer, and once more when it stops. */
final class Aggregator implements Actor<Metric> {
  private final Map<String, DoubleSummaryStatistics> window = new TreeMap<>();
  private final Map<String, DoubleSummaryStatistics> sinceStart = new HashMap<>();
  private final Consumer<CsvWriter.Row> next;

  Aggregator(Consumer<CsvWriter.Row> next) {
    this.next = next;
  }

  @Override
  public void onStart(Context<Metric> context) {
    context.every(Duration.ofSeconds(1), new Metric.Flush(""));
  }

  @Override
  public void receive(Metric metric, Context<Metric> context) {
    if (metric instanceof Metric.Point point) {
      of(window, point.key()).accept(point.value());
      of(sinceStart, point.key()).accept(point.value());
    } else if (metric instanceof Metric.Query query) {
      query.mean().complete(of(sinceStart, query.key()).getAverage());
    } else {
      flush();
    }
  }

  @Override
  public void onStop(Context<Metric> context, Exit exit) {
    flush(); // the writer is older, so it is still open
  }

  private void flush() {
    window.forEach((key, summary) -> next.accept(new CsvWriter.Row(Instant.now(), key, summary)));
    window.clear();
  }

  private static DoubleSummaryStatistics of(Map<String, DoubleSummaryStatistics> all, String key) {
    return all.computeIfAbsent(key, unused -> new DoubleSummaryStatistics());
  }
}
