package dev.understudy.examples.pipeline;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import java.io.IOException;
import java.io.Writer;
import java.time.Instant;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;
import java.util.concurrent.atomic.LongAdder;

/** Owns the file. However the pipeline ends, {@code onStop} writes the closing line. */
final class CsvWriter implements Actor<CsvWriter.Row> {
  record Row(Instant time, String key, DoubleSummaryStatistics summary) {}

  private final Writer out;
  private final LongAdder written;

  CsvWriter(Writer out, LongAdder written) {
    this.out = out;
    this.written = written;
  }

  @Override
  public void onStart(Context<Row> context) throws IOException {
    out.write("time,key,count,min,mean,max\n");
  }

  @Override
  public void receive(Row row, Context<Row> context) throws IOException {
    DoubleSummaryStatistics points = row.summary();
    out.write(
        String.format(
            Locale.ROOT,
            "%s,%s,%d,%.3f,%.3f,%.3f\n",
            row.time(),
            row.key(),
            points.getCount(),
            points.getMin(),
            points.getAverage(),
            points.getMax()));
    out.flush();
    written.add(points.getCount());
  }

  @Override
  public void onStop(Context<Row> context, Exit exit) throws IOException {
    try (out) {
      out.write("# end: " + written + " points\n");
    }
  }
}
