package dev.understudy.pool.workers;

import static com.google.common.base.Preconditions.checkNotNull;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Parcel;
import dev.understudy.runtime.mailbox.Appended;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The backlog's release stores to {@code next}, and its plain copy of the head. */
public final class FifoStoreRaces {
  private FifoStoreRaces() {}

  private static Appended add(FifoStore backlog, int content, int limit) {
    Parcel parcel = new Parcel(content);
    return backlog.add(parcel, parcel, limit);
  }

  @JCStressTest
  @Outcome(
      id = {"1, 2, -1", "2, 1, -1"},
      expect = ACCEPTABLE,
      desc = "Each item arrives whole and once, past a link that was cleared.")
  @State
  public static class WorkersShareTheItems {
    private final FifoStore backlog = new FifoStore();

    @Actor
    public void first(III_Result result) {
      add(backlog, 1, 2);
      result.r1 = Parcel.open(backlog.poll());
    }

    @Actor
    public void second(III_Result result) {
      add(backlog, 2, 2);
      result.r2 = Parcel.open(backlog.poll());
    }

    @Arbiter
    public void rest(III_Result result) {
      result.r3 = Parcel.open(backlog.poll());
    }
  }

  @JCStressTest
  @Outcome(
      id = {"QUEUED, FULL", "FULL, QUEUED"},
      expect = ACCEPTABLE,
      desc = "One freed place has one winner.")
  @State
  public static class BoundHolds {
    private final FifoStore backlog = new FifoStore();

    {
      add(backlog, 1, 1);
    }

    @Actor
    public void workerThenSender(LL_Result result) {
      checkNotNull(backlog.poll());
      result.r1 = add(backlog, 2, 1);
    }

    @Actor
    public void sender(LL_Result result) {
      result.r2 = add(backlog, 3, 1);
    }
  }
}
