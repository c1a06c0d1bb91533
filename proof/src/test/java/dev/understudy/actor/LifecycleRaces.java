package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import dev.understudy.proof.Patience;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** The fence between the calls of an actor that has a handler timeout. */
public final class LifecycleRaces {
  private LifecycleRaces() {}

  /** On the shared lane, because the others count messages with an atomic, which is a fence. */
  @JCStressTest
  @Outcome(
      id = "false",
      expect = ACCEPTABLE,
      desc = "The interrupt for one message does not reach the next in the same turn.")
  @State
  public static class TimeoutStaysInItsCall {
    private static final ActorRef<Runnable> ACTOR =
        Puppet.SYSTEM.spawn(
            ActorSpec.<Runnable>of(() -> (work, context) -> work.run())
                .withHandlerTimeout(Duration.ofDays(1)));

    private final Meeting meeting = new Meeting();
    private volatile @Nullable Call first;
    private volatile boolean delivered;
    private volatile @Nullable Boolean leaked;

    @org.openjdk.jcstress.annotations.Actor
    public void monitor(L_Result result) {
      ACTOR.tell(this::firstCall);
      ACTOR.tell(this::secondCall);
      meeting.attend();
      checkNotNull(first).interrupt();
      delivered = true;
      result.r1 = Patience.until(() -> leaked != null) ? leaked : "no second call";
    }

    private void firstCall() {
      first = checkNotNull(Runner.current()).call();
      meeting.attend();
    }

    private void secondCall() {
      leaked = !Patience.until(() -> delivered) || Thread.currentThread().isInterrupted();
    }
  }
}
