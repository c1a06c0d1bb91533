package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import java.util.stream.LongStream;

/**
 * A handler sends a job to a helper and then works as long itself. Its next round begins when the
 * answer comes. A runtime that runs the two side by side is twice as fast as one that does not.
 */
public final class Overlap<R> implements Workload {
  private record Job<R>(long seed, R client) {}

  private enum Start {
    START
  }

  private final Stage<R> stage;
  private final int rounds;
  private final int steps;
  private final long expected;
  private final Result result = new Result();
  private final R helper;
  private final R client;

  /** Plays this many rounds a batch, in which each side works for so many microseconds. */
  public Overlap(Stage<R> stage, int micros, int rounds) {
    this.stage = stage;
    this.rounds = rounds;
    this.steps = Calibration.steps(micros);
    this.expected = LongStream.range(0, 2L * rounds).map(seed -> Work.churn(seed, steps)).sum();
    this.helper = stage.spawn(this::help);
    this.client = stage.spawn(new Client());
  }

  private void help(Object message, Object context) {
    @SuppressWarnings("unchecked") // the only message that it is sent
    Job<R> job = (Job<R>) message;
    stage.tell(job.client, Work.churn(job.seed, steps));
  }

  @Override
  public void run() throws InterruptedException {
    stage.tell(client, Start.START);
    result.expect("the sum of both sides' work", expected);
  }

  private final class Client implements Script {
    private int round;
    private long sum;

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Long answer) {
        sum += answer;
        round++;
      } else {
        sum = 0;
        round = 0;
      }
      if (round == rounds) {
        result.set(sum);
      } else {
        stage.tell(helper, new Job<>(2L * round, stage.self(context)));
        sum += Work.churn(2L * round + 1, steps);
      }
    }
  }
}
