package dev.understudy.actor;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import dev.understudy.proof.Parcel;
import dev.understudy.proof.Patience;
import java.time.Duration;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Senders that begin to wait for room while the consumer passes no fence. */
public final class GateRaces {
  private GateRaces() {}

  @JCStressTest
  @Outcome(
      id = "true, 12",
      expect = ACCEPTABLE,
      desc = "The first sender ever to wait is let in, although the turn has passed no fence.")
  @State
  public static class TakeVersusFirstJoin {
    private final Meeting meeting = new Meeting();
    private final Puppet actor = Puppet.withMail(1);
    private final Cell<Parcel> cell = (Cell<Parcel>) actor.ref;
    private final Gate.Ticket ticket = Gate.Ticket.forOffer(cell, new Parcel(2));

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      meeting.attend();
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void sender() {
      meeting.attend();
      cell.gate().join(ticket);
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r1 = Patience.until(ticket::isOver);
      result.r2 = actor.finish();
    }
  }

  @JCStressTest
  @Outcome(id = "ACCEPTED, 12", expect = ACCEPTABLE, desc = "A waiting thread finds the room.")
  @State
  public static class TakeVersusWaitingThread {
    private final Meeting meeting = new Meeting();
    private final Puppet actor = Puppet.withMail(1);

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      meeting.attend();
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void sender(LL_Result result) {
      meeting.attend();
      try {
        result.r1 = actor.ref.offer(new Parcel(2), Duration.ofSeconds(10));
      } catch (InterruptedException e) {
        result.r1 = e;
      }
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r2 = actor.finish();
    }
  }
}
