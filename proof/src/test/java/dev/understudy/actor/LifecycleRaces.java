package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Parcel;
import dev.understudy.proof.Patience;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The fence between the calls of an actor that has a handler timeout. */
public final class LifecycleRaces {
  private LifecycleRaces() {}

  @JCStressTest
  @Outcome(
      id = "false, 12",
      expect = ACCEPTABLE,
      desc = "The interrupt for one message does not reach the next in the same turn.")
  @State
  public static class TimeoutStaysInItsCall {
    private volatile @Nullable Call first;
    private volatile boolean delivered;
    private boolean leaked;

    private final Puppet actor =
        new Puppet(spec -> spec.withHandlerTimeout(Duration.ofDays(1)), this::handle);

    {
      actor.ref.tell(new Parcel(1));
      actor.ref.tell(new Parcel(2));
    }

    private void handle(Parcel parcel) {
      if (parcel.content == 1) {
        first = checkNotNull(Runner.current()).call();
        Patience.jitter();
      } else {
        leaked = !Patience.until(() -> delivered) || Thread.currentThread().isInterrupted();
      }
    }

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void monitor() {
      checkState(Patience.until(() -> first != null));
      checkNotNull(first).interrupt();
      delivered = true;
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r1 = leaked;
      result.r2 = actor.finish();
    }
  }
}
