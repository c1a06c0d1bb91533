package dev.understudy.runtime.scheduling;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.Z_Result;

/** Work that comes just as the library's thread parks. Nothing else would wake that thread. */
public final class ParkRaces {
  private ParkRaces() {}

  @JCStressTest
  @Outcome(id = "true", expect = ACCEPTABLE, desc = "The worker runs the task.")
  @State
  public static class SubmitVersusPark {
    private static final Scheduler SCHEDULER = new Scheduler(Stage.THREADS, "lone", 1, 0, true);

    @Actor
    public void outsider(Z_Result result) {
      result.r1 = Stage.runs(SCHEDULER);
    }
  }

  @JCStressTest
  @Outcome(id = "true", expect = ACCEPTABLE, desc = "A dedicated or pinned thread runs the turn.")
  @State
  public static class StrandVersusPark {
    private static final LaneThread STRAND =
        LaneThread.start(Stage.THREADS, body -> Stage.THREADS.newThread("strand", body));

    @Actor
    public void outsider(Z_Result result) {
      result.r1 = Stage.runs(STRAND);
    }
  }

  @JCStressTest
  @Outcome(id = "true", expect = ACCEPTABLE, desc = "The timer thread fires the alarm.")
  @State
  public static class AlarmVersusPark {
    @Actor
    public void outsider(Z_Result result) {
      result.r1 = Stage.runs(work -> Stage.TIMERS.schedule(0, work));
    }
  }
}
