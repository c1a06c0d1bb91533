package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Total;
import dev.understudy.benchmarks.workload.Workload;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** All to all: each of 120 actors pings a random one, and pings again when the pong comes. */
public final class Big<R> implements Workload {
  private static final int ACTORS = 120;

  private record Ping(int from) {}

  private record Pong(int from) {}

  private final Stage<R> stage;
  private final int pingsEach;
  private final Result result = new Result();
  private final R total;
  private final List<R> actors;

  /** Takes the number of pings and pongs together. */
  public Big(Stage<R> stage, int messages) {
    this.stage = stage;
    this.pingsEach = messages / 2 / ACTORS;
    this.total = stage.spawn(new Total(ACTORS, result));
    this.actors = stage.spawnAll(IntStream.range(0, ACTORS).mapToObj(Pinger::new).toList());
  }

  @Override
  public void run() throws InterruptedException {
    actors.forEach(actor -> stage.tell(actor, Signal.START));
    result.expect("pongs from the actor that was pinged", (long) ACTORS * pingsEach);
  }

  private final class Pinger implements Script {
    private final Ping ping;
    private final Pong pong;
    private final SplittableRandom random;
    private int pinged;
    private int pingsLeft;
    private long rightPongs;

    Pinger(int id) {
      ping = new Ping(id);
      pong = new Pong(id);
      random = new SplittableRandom(id);
    }

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Ping other) {
        stage.tell(actors.get(other.from), pong);
        return;
      }
      if (message instanceof Pong answer) {
        rightPongs += answer.from == pinged ? 1 : 0;
      } else {
        pingsLeft = pingsEach;
        rightPongs = 0;
      }
      if (pingsLeft-- > 0) {
        pinged = random.nextInt(ACTORS);
        stage.tell(actors.get(pinged), ping);
      } else {
        stage.tell(total, rightPongs);
      }
    }
  }
}
