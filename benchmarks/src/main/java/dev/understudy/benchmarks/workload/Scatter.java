package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import java.util.List;
import java.util.stream.LongStream;

/** A coordinator gives two workers a job each. Its next round begins when both have answered. */
public final class Scatter<R> implements Workload {
  private record Job<R>(long seed, R coordinator) {}

  private enum Start {
    START
  }

  private final Stage<R> stage;
  private final int steps;
  private final int jobs;
  private final long expected;
  private final Result result = new Result();
  private final List<R> workers;
  private final R coordinator;

  /** Plays this many rounds a batch, with jobs of so many microseconds. */
  public Scatter(Stage<R> stage, int micros, int rounds) {
    this.stage = stage;
    this.steps = Calibration.steps(micros);
    this.workers = stage.spawnAll(List.<Script>of(this::work, this::work));
    this.jobs = rounds * workers.size();
    this.expected = LongStream.range(0, jobs).map(seed -> Work.churn(seed, steps)).sum();
    this.coordinator = stage.spawn(new Coordinator());
  }

  private void work(Object message, Object context) {
    @SuppressWarnings("unchecked") // the only message that it is sent
    Job<R> job = (Job<R>) message;
    stage.tell(job.coordinator, Work.churn(job.seed, steps));
  }

  @Override
  public void run() throws InterruptedException {
    stage.tell(coordinator, Start.START);
    result.expect("the sum of the answers", expected);
  }

  private final class Coordinator implements Script {
    private int sent;
    private int answered;
    private long sum;

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Long answer) {
        sum += answer;
        answered++;
      } else {
        sum = 0;
        sent = 0;
        answered = 0;
      }
      if (answered == jobs) {
        result.set(sum);
      } else if (answered == sent) {
        for (R worker : workers) {
          stage.tell(worker, new Job<>(sent++, stage.self(context)));
        }
      }
    }
  }
}
