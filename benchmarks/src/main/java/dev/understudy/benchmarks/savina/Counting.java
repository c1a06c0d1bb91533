package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Workload;

/** A producer sends all its increments to a counter in one call, and then asks for the count. */
public final class Counting<R> implements Workload {
  private static final Object INCREMENT = new Object();

  private final Stage<R> stage;
  private final int increments;
  private final Result result = new Result();
  private final R counter;
  private final R producer;

  /** Sends this many increments a batch. */
  public Counting(Stage<R> stage, int increments) {
    this.stage = stage;
    this.increments = increments;
    this.counter = stage.spawn(new Counter());
    this.producer = stage.spawn((message, context) -> produce(message));
  }

  @Override
  public void run() throws InterruptedException {
    stage.tell(producer, Signal.START);
    result.expect("the count", increments);
  }

  private void produce(Object message) {
    if (message instanceof Long count) {
      result.set(count);
      return;
    }
    for (int i = 0; i < increments; i++) {
      stage.tell(counter, INCREMENT);
    }
    stage.tell(counter, Signal.DONE);
  }

  private final class Counter implements Script {
    private long count;

    @Override
    public void receive(Object message, Object context) {
      if (message == Signal.DONE) {
        stage.tell(producer, count);
        count = 0;
      } else {
        count++;
      }
    }
  }
}
