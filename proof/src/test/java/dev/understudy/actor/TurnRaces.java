package dev.understudy.actor;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import dev.understudy.proof.Parcel;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A turn's release store of its count, against a sender that begins to wait for room. */
public final class TurnRaces {
  private TurnRaces() {}

  @JCStressTest
  @Outcome(
      id = "true, 12",
      expect = ACCEPTABLE,
      desc = "The sender sees the room or the turn sees the sender.")
  @State
  public static class TakeVersusJoin {
    private final Meeting meeting = new Meeting();
    private final Puppet actor = Puppet.withMail(1);
    private final Cell<Parcel> cell = (Cell<Parcel>) actor.ref;
    private final Gate gate = new Gate(cell);
    private final Gate.Ticket ticket = Gate.Ticket.forOffer(cell, new Parcel(2));

    {
      cell.gate = gate;
      // The turn passes a fence only once somebody has been in the line.
      gate.join(ticket);
      gate.leave(ticket);
    }

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      meeting.attend();
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void sender() {
      meeting.attend();
      gate.join(ticket);
    }

    @Arbiter
    public void state(LL_Result result) {
      // Takes the gate's lock, in case the timer is just serving the ticket.
      gate.leave(ticket);
      result.r1 = ticket.isOver();
      result.r2 = actor.finish();
    }
  }
}
