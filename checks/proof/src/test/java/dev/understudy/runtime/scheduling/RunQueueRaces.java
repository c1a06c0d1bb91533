package dev.understudy.runtime.scheduling;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Parcel;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.II_Result;

/** The run queue's plain slots. */
public final class RunQueueRaces {
  private RunQueueRaces() {}

  @JCStressTest
  @Outcome(
      id = {"1, -1, 2", "1, 2, -1"},
      expect = ACCEPTABLE,
      desc = "A thief neither wipes a refilled slot nor misses a grown ring.")
  @State
  public static class StealVersusAdd {
    private final RunQueue<Parcel> queue = new RunQueue<>(1);

    {
      queue.add(new Parcel(1));
    }

    @Actor
    public void owner() {
      queue.add(new Parcel(2));
    }

    @Actor
    public void thief(III_Result result) {
      result.r1 = Parcel.open(queue.steal());
      result.r2 = Parcel.open(queue.steal());
    }

    @Arbiter
    public void rest(III_Result result) {
      result.r3 = Parcel.open(queue.poll());
    }
  }

  @JCStressTest
  @Outcome(
      id = {"1, -1", "-1, 1"},
      expect = ACCEPTABLE,
      desc = "One of the two gets the task, whole.")
  @State
  public static class StealVersusPoll {
    private final RunQueue<Parcel> queue = new RunQueue<>(1);

    @Actor
    public void owner(II_Result result) {
      queue.add(new Parcel(1));
      result.r1 = Parcel.open(queue.poll());
    }

    @Actor
    public void thief(II_Result result) {
      result.r2 = Parcel.open(queue.steal());
    }
  }
}
