package dev.understudy.runtime.time;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The slot that takes no lock, and the plain deadline that it publishes. */
public final class StripeRaces {
  private StripeRaces() {}

  @JCStressTest
  @Outcome(
      id = {"7, 0", "never, 0"},
      expect = ACCEPTABLE,
      desc = "The timer thread sees the deadline or no alarm, and an unset alarm is gone.")
  @State
  public static class UnsetVersusGather {
    private final Meeting meeting = new Meeting();
    private final Stripe stripe = new Stripe();
    private final Alarm alarm = Alarm.of(() -> {});

    @Actor
    public void asker() {
      meeting.attend();
      stripe.add(alarm, 7);
      alarm.unset();
    }

    @Actor
    public void timer(LL_Result result) {
      meeting.attend();
      long earliest = stripe.earliest();
      result.r1 = earliest == Durations.FOREVER ? "never" : earliest;
    }

    @Arbiter
    public void left(LL_Result result) {
      result.r2 = stripe.size();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"true, 1", "false, 0"},
      expect = ACCEPTABLE,
      desc = "Exactly one side orphans the alarm, so its ask fails.")
  @State
  public static class SetVersusClose {
    private final Meeting meeting = new Meeting();
    private final Stripe stripe = new Stripe();

    @Actor
    public void asker(LL_Result result) {
      meeting.attend();
      result.r1 = stripe.add(Alarm.of(() -> {}), 7);
    }

    @Actor
    public void closer(LL_Result result) {
      meeting.attend();
      result.r2 = stripe.close().size();
    }
  }
}
