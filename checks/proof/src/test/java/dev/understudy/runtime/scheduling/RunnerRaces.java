package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkState;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Patience;
import dev.understudy.runtime.mailbox.Mailbox;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** The sequence lock over a call, and the handshake that keeps an interrupt inside its call. */
public final class RunnerRaces {
  private static final Task FIRST = Task.of(() -> {});
  private static final Task SECOND = Task.of(() -> {});
  private static final ExecutorDispatcher LANE =
      new ExecutorDispatcher(
          Stage.THREADS, turn -> {}, ExecutorDispatcher.Kind.BORROWED, null, () -> {});

  private RunnerRaces() {}

  @JCStressTest
  @Outcome(
      id = {"none", "1 first first", "3 second second"},
      expect = ACCEPTABLE,
      desc = "The step, task and item belong to one call.")
  @State
  public static class ObserverSeesOneCall {
    private final Runner runner = new ExecutorTurn(LANE, FIRST, true);

    @Actor
    public void worker() {
      runner.current.task = FIRST;
      runner.beginCall("first");
      runner.endCall();
      runner.current = new Runner.CurrentWork();
      runner.current.task = SECOND;
      runner.beginCall("second");
      runner.endCall();
    }

    @Actor
    public void observer(L_Result result) {
      Call call = runner.call();
      result.r1 =
          call == null
              ? "none"
              : call.step() + (call.task() == FIRST ? " first " : " second ") + call.item();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"false, false", "false, true"},
      expect = ACCEPTABLE,
      desc = "The next call is not interrupted, whether or not the first was seen.")
  @State
  public static class InterruptStaysInItsCall {
    private final Runner runner = new ExecutorTurn(LANE, FIRST, true);
    private final Mailbox mailbox = new Mailbox();
    private volatile boolean observed;

    @Actor
    public void worker(ZZ_Result result) {
      runner.thread = Thread.currentThread();
      runner.current.task = FIRST;
      runner.beginCall("first");
      Patience.jitter();
      runner.endCall();
      // Giving up the mailbox is the fence between two tasks that the handshake relies on.
      checkState(mailbox.tryIdle());
      runner.beginCall("second");
      result.r1 = !Patience.until(() -> observed) || Thread.currentThread().isInterrupted();
      runner.endCall();
    }

    @Actor
    public void monitor(ZZ_Result result) {
      checkState(Patience.until(() -> runner.step() > 0));
      Call call = runner.call();
      result.r2 = call != null && call.step() == 1;
      if (result.r2) {
        call.interrupt();
      }
      observed = true;
    }
  }
}
