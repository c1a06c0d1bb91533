package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkNotNull;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.proof.Patience;
import java.util.concurrent.CountDownLatch;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.J_Result;

/** The release store to a worker's slot and its opaque count, on real schedulers. */
public final class WorkerRaces {
  private WorkerRaces() {}

  @JCStressTest
  @Outcome(
      id = "1",
      expect = ACCEPTABLE,
      desc = "Another worker runs the task, and sees what its waker wrote.")
  @State
  public static class SlotOfAHeldWorkerIsStolen {
    private static final Scheduler SCHEDULER = new Scheduler(Stage.THREADS, "pair", 2, 0, true);

    private int written;
    private volatile int seen = -1;

    @Actor
    public void outsider(I_Result result) {
      CountDownLatch stolen = new CountDownLatch(1);
      Task woken =
          Task.of(
              () -> {
                seen = written;
                stolen.countDown();
              });
      Patience.dawdle();
      SCHEDULER.dispatch(
          Task.of(
              () -> {
                written = 1;
                SCHEDULER.dispatch(woken);
                Uninterruptibles.awaitUninterruptibly(stolen);
              }));
      result.r1 =
          Patience.isWoken(limit -> Uninterruptibles.awaitUninterruptibly(stolen, limit))
              ? seen
              : -1;
    }
  }

  @JCStressTest
  @Outcome(id = "1", expect = ACCEPTABLE, desc = "A reader sees the count rise by exactly one.")
  @State
  public static class CountBecomesVisible {
    private static final Scheduler SCHEDULER = new Scheduler(Stage.THREADS, "count", 1, 0, true);

    @Actor
    public void reader(J_Result result) {
      long before = SCHEDULER.handled();
      SCHEDULER.dispatch(Task.of(() -> checkNotNull(Runner.current()).countHandled()));
      result.r1 =
          Patience.until(() -> SCHEDULER.handled() != before) ? SCHEDULER.handled() - before : 0;
    }
  }
}
