package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Stage;

/** An application thread asks an actor, and waits for each answer before it asks again. */
public final class RoundTrip<R> implements Workload {
  private record Question(long number, Object address) {}

  private final Stage<R> stage;
  private final int trips;
  private final R echo;

  /** Makes this many trips a batch. */
  public RoundTrip(Stage<R> stage, int trips) {
    this.stage = stage;
    this.trips = trips;
    this.echo =
        stage.spawn(
            (message, context) -> {
              Question question = (Question) message;
              stage.reply(question.address, question.number + 1);
            });
  }

  @Override
  public void run() {
    for (int i = 0; i < trips; i++) {
      long number = i;
      Object answer = stage.ask(echo, address -> new Question(number, address));
      Result.check("the answer", number + 1, (Long) answer);
    }
  }
}
