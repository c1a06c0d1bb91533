package dev.understudy.runtime.scheduling;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A reader of the sum against the thread that owns a share of it. */
public final class CountsRaces {
  private CountsRaces() {}

  @JCStressTest
  @Outcome(
      id = {"0, 0, 1", "0, 1, 1", "1, 1, 1"},
      expect = ACCEPTABLE,
      desc = "The sum neither goes back nor counts the share twice as it closes.")
  @State
  public static class SumVersusCountAndClose {
    private final Meeting meeting = new Meeting();
    private final Counts counts = new Counts();
    private final Counts.Share share = counts.open();

    @Actor
    public void owner() {
      meeting.attend();
      share.increment();
      counts.close(share);
    }

    @Actor
    public void reader(LLL_Result result) {
      meeting.attend();
      result.r1 = counts.sum();
      result.r2 = counts.sum();
    }

    @Arbiter
    public void afterwards(LLL_Result result) {
      result.r3 = counts.sum();
    }
  }
}
