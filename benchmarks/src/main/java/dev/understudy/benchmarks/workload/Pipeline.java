package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Stage;
import java.util.stream.LongStream;

/** An application thread feeds four stages in a row, each of which works on every item. */
public final class Pipeline<R> implements Workload {
  /** How many stages there are. */
  public static final int STAGES = 4;

  private final Stage<R> stage;
  private final int items;
  private final long expected;
  private final Result result = new Result();
  private final R first;

  /** Feeds this many items a batch, on which each stage works for so many microseconds. */
  public Pipeline(Stage<R> stage, int micros, int items) {
    int steps = Calibration.steps(micros);
    this.stage = stage;
    this.items = items;
    this.expected = LongStream.range(0, items).map(item -> Work.churn(item, STAGES * steps)).sum();
    R head = stage.spawn(new Total(items, result));
    for (int i = 0; i < STAGES; i++) {
      R next = head;
      head = stage.spawn((item, context) -> stage.tell(next, Work.churn((Long) item, steps)));
    }
    this.first = head;
  }

  @Override
  public void run() throws InterruptedException {
    for (long item = 0; item < items; item++) {
      stage.tell(first, item);
    }
    result.expect("the sum of the finished items", expected);
  }
}
