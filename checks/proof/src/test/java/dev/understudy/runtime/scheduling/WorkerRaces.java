package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.proof.Meeting;
import dev.understudy.proof.Patience;
import dev.understudy.runtime.mailbox.Mailbox;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.J_Result;

/** The weak accesses to a worker's slot and its count, on real schedulers. */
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
  @Outcome(
      id = {"1, 0", "0, 1"},
      expect = ACCEPTABLE,
      desc = "The thief or the worker gets the task, although the worker uses no atomic.")
  @State
  public static class StealVersusRunNext {
    private static final Scheduler SCHEDULER = new Scheduler(Stage.THREADS, "robbed", 1, 0, true);

    private final Meeting meeting = new Meeting();
    private final AtomicInteger runs = new AtomicInteger();
    private final Task woken = Task.of(runs::incrementAndGet);
    private final Mailbox mailbox = new Mailbox();

    private final Task waker =
        new Task() {
          @Override
          public void run(Runner runner) {
            runner.beginCall(this);
            SCHEDULER.dispatch(woken);
            meeting.attend();
            runner.endCall();
            checkState(mailbox.tryIdle());
          }
        };

    @Actor
    public void thief(II_Result result) {
      SCHEDULER.dispatch(waker);
      Worker worker = (Worker) SCHEDULER.runners().get(0);
      meeting.attend();
      boolean stolen = worker.takeSlot() == woken;
      // Once a later task has run, the worker has made its own attempt.
      boolean settled = Patience.until(() -> stolen || runs.get() > 0) && Stage.runs(SCHEDULER);
      result.r1 = stolen ? 1 : 0;
      result.r2 = settled ? runs.get() : -1;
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
