package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Workload;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Twenty philosophers ask an arbitrator for their two forks, and ask again at once when denied. The
 * number of denials depends on the scheduler, so meals are counted.
 */
public final class Philosophers<R> implements Workload {
  private static final int SEATS = 20;

  private record Hungry(int seat) {}

  private record Fed(int seat) {}

  private final Stage<R> stage;
  private final int mealsEach;
  private final Result result = new Result();
  private final R arbitrator;
  private final List<R> philosophers;

  /** Shares the meals evenly among the philosophers. */
  public Philosophers(Stage<R> stage, int meals) {
    this.stage = stage;
    this.mealsEach = meals / SEATS;
    this.arbitrator = stage.spawn(new Arbitrator());
    this.philosophers =
        stage.spawnAll(IntStream.range(0, SEATS).mapToObj(Philosopher::new).toList());
  }

  @Override
  public void run() throws InterruptedException {
    philosophers.forEach(philosopher -> stage.tell(philosopher, Signal.START));
    result.expect("meals eaten with both forks", (long) SEATS * mealsEach);
  }

  private final class Arbitrator implements Script {
    private final boolean[] eating = new boolean[SEATS];
    private int gone;
    private long meals;

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Hungry hungry) {
        int seat = hungry.seat;
        eating[seat] = !eating[(seat + 1) % SEATS] && !eating[(seat + SEATS - 1) % SEATS];
        stage.tell(philosophers.get(seat), eating[seat] ? Signal.GRANTED : Signal.DENIED);
      } else if (message instanceof Fed fed) {
        meals += eating[fed.seat] ? 1 : 0;
        eating[fed.seat] = false;
      } else if (++gone == SEATS) {
        result.set(meals);
        gone = 0;
        meals = 0;
      }
    }
  }

  private final class Philosopher implements Script {
    private final Hungry hungry;
    private final Fed fed;
    private int meals;

    Philosopher(int seat) {
      hungry = new Hungry(seat);
      fed = new Fed(seat);
    }

    @Override
    public void receive(Object message, Object context) {
      if (message != Signal.GRANTED) {
        stage.tell(arbitrator, hungry);
        return;
      }
      stage.tell(arbitrator, fed);
      if (++meals % mealsEach == 0) {
        stage.tell(arbitrator, Signal.DONE);
      } else {
        stage.tell(stage.self(context), Signal.START);
      }
    }
  }
}
