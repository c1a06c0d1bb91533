package dev.understudy.runtime.mailbox;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import dev.understudy.proof.Parcel;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Senders that meet a mailbox as its ends move apart, and the bound once they have. */
public final class EndsRaces {
  private EndsRaces() {}

  @JCStressTest
  @Outcome(
      id = "QUEUED, FULL, 1, 0",
      expect = ACCEPTABLE,
      desc = "The item and the counts move along, whichever tail the sender finds.")
  @State
  public static class SendVersusSpread {
    private final Meeting meeting = new Meeting();
    private final Mailbox mailbox = Mailboxes.used(new Mailbox());

    @Actor
    public void sender(LLLL_Result result) {
      meeting.attend();
      result.r1 = mailbox.append(new Parcel(1), 1);
      result.r2 = mailbox.append(new Parcel(2), 1);
    }

    @Actor
    public void owner() {
      meeting.attend();
      mailbox.spread(1);
    }

    @Arbiter
    public void left(LLLL_Result result) {
      result.r3 = Parcel.open(mailbox.take());
      result.r4 = mailbox.size();
    }
  }

  @JCStressTest
  @Outcome(
      id = "false, QUEUED, true",
      expect = ACCEPTABLE,
      desc = "The tail that is left behind is not taken for a close, and no close is lost.")
  @State
  public static class CloseVersusSpread {
    private final Meeting meeting = new Meeting();
    private final Mailbox mailbox = Mailboxes.used(new Mailbox());

    @Actor
    public void closer(LLL_Result result) {
      meeting.attend();
      result.r1 = mailbox.isClosed();
      result.r2 = mailbox.close();
    }

    @Actor
    public void owner() {
      meeting.attend();
      mailbox.spread(1);
    }

    @Arbiter
    public void left(LLL_Result result) {
      result.r3 = mailbox.isDrained();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"WOKE, true, 1, 1", "QUEUED, false, 1, 1"},
      expect = ACCEPTABLE,
      desc = "Exactly one side owns the mailbox, although the sender began at the old end.")
  @State
  public static class SendVersusSpreadThenIdle {
    private final Meeting meeting = new Meeting();
    private final Mailbox mailbox = Mailboxes.used(new Mailbox());

    @Actor
    public void sender(LLLL_Result result) {
      meeting.attend();
      result.r1 = mailbox.append(new Parcel(1), 1);
    }

    @Actor
    public void owner(LLLL_Result result) {
      meeting.attend();
      mailbox.spread(1);
      result.r2 = mailbox.tryIdle();
    }

    @Arbiter
    public void nextOwner(LLLL_Result result) {
      result.r3 = mailbox.size();
      result.r4 = Parcel.open(mailbox.take());
    }
  }

  @JCStressTest
  @Outcome(
      id = {"2, 0, true", "1, 1, true", "0, 2, true"},
      expect = ACCEPTABLE,
      desc = "Two places are left, and a node vouches for the first alone.")
  @State
  public static class BoundHoldsWhereVouchingEnds {
    private final Meeting meeting = new Meeting();
    private final Mailbox mailbox = Mailboxes.nearlyFull();

    @Actor
    public void sender(LLL_Result result) {
      result.r1 = fill();
    }

    @Actor
    public void otherSender(LLL_Result result) {
      result.r2 = fill();
    }

    private int fill() {
      meeting.attend();
      int accepted = 0;
      while (accepted < 3 && mailbox.append(0, Mailboxes.CAPACITY) == Appended.QUEUED) {
        accepted++;
      }
      return accepted;
    }

    @Arbiter
    public void left(LLL_Result result) {
      result.r3 = mailbox.size() == Mailboxes.CAPACITY;
    }
  }
}
