package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Total;
import dev.understudy.benchmarks.workload.Workload;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A mall pairs off 100 creatures. Two that meet take the third colour, and return to the mall. */
public final class Chameneos<R> implements Workload {
  private static final int CREATURES = 100;
  private static final int COLOURS = 3;

  private record Meet(int creature, int colour) {}

  private record Change(int colour) {}

  private final Stage<R> stage;
  private final int meetings;
  private final Result result = new Result();
  private final R total;
  private final R mall;
  private final List<R> creatures;

  /** Holds this many meetings a batch. */
  public Chameneos(Stage<R> stage, int meetings) {
    this.stage = stage;
    this.meetings = meetings;
    this.total = stage.spawn(new Total(CREATURES, result));
    this.mall = stage.spawn(new Mall());
    this.creatures = stage.spawnAll(IntStream.range(0, CREATURES).mapToObj(Creature::new).toList());
  }

  @Override
  public void run() throws InterruptedException {
    stage.tell(mall, Signal.START);
    result.expect("meetings, counted by both sides", 2L * meetings);
  }

  private final class Mall implements Script {
    private int meetingsLeft;
    private @Nullable Meet waiting;

    @Override
    public void receive(Object message, Object context) {
      if (!(message instanceof Meet arrival)) {
        meetingsLeft = meetings;
        creatures.forEach(creature -> stage.tell(creature, Signal.START));
      } else if (meetingsLeft == 0) {
        stage.tell(creatures.get(arrival.creature), Signal.DONE);
      } else if (waiting == null) {
        waiting = arrival;
      } else {
        meetingsLeft--;
        stage.tell(creatures.get(waiting.creature), arrival);
        waiting = null;
      }
    }
  }

  private final class Creature implements Script {
    private final int id;
    private int colour;
    private long met;

    Creature(int id) {
      this.id = id;
      this.colour = id % COLOURS;
    }

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Meet other) {
        colour = colour == other.colour ? colour : COLOURS - colour - other.colour;
        met++;
        stage.tell(creatures.get(other.creature), new Change(colour));
      } else if (message instanceof Change change) {
        colour = change.colour;
        met++;
      } else if (message == Signal.DONE) {
        stage.tell(total, met);
        met = 0;
        return;
      }
      stage.tell(mall, new Meet(id, colour));
    }
  }
}
