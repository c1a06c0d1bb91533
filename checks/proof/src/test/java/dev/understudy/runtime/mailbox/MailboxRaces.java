package dev.understudy.runtime.mailbox;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.runtime.mailbox.Mailboxes.used;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.proof.Meeting;
import dev.understudy.proof.Parcel;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.IIII_Result;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/**
 * The mailbox's release stores to {@code next}, {@code head} and {@code taken}, and its plain
 * fields.
 */
public final class MailboxRaces {
  private MailboxRaces() {}

  @JCStressTest
  @Outcome(
      id = {"-1, -1, 1, 2", "1, -1, 2, -1", "-1, 1, 2, -1", "1, 2, -1, -1"},
      expect = ACCEPTABLE,
      desc = "Each item arrives whole, once and in order.")
  @State
  public static class LinkPublishesTheItem {
    private final Mailbox mailbox = new Mailbox();

    @Actor
    public void sender() {
      mailbox.append(new Parcel(1), 2);
      mailbox.append(new Parcel(2), 2);
    }

    @Actor
    public void consumer(IIII_Result result) {
      result.r1 = Parcel.open(mailbox.take());
      result.r2 = Parcel.open(mailbox.take());
    }

    @Arbiter
    public void rest(IIII_Result result) {
      result.r3 = Parcel.open(mailbox.take());
      result.r4 = Parcel.open(mailbox.take());
    }
  }

  @JCStressTest
  @Outcome(
      id = {"WOKE, true, 1, item", "QUEUED, false, 1, item"},
      expect = ACCEPTABLE,
      desc = "Exactly one side owns the mailbox afterwards.")
  @State
  public static class SendVersusIdle {
    private final Mailbox mailbox = used(new Mailbox());

    @Actor
    public void sender(LLLL_Result result) {
      result.r1 = mailbox.append("item", 1);
    }

    @Actor
    public void consumer(LLLL_Result result) {
      result.r2 = mailbox.tryIdle();
    }

    @Arbiter
    public void owner(LLLL_Result result) {
      result.r3 = mailbox.size();
      result.r4 = mailbox.take();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"QUEUED, item, true", "CLOSED, null, true"},
      expect = ACCEPTABLE,
      desc = "An item is refused, or lies before the close.")
  @State
  public static class SendVersusClose {
    private final Mailbox mailbox = new Mailbox();

    @Actor
    public void sender(LLL_Result result) {
      result.r1 = mailbox.append("item", 1);
    }

    @Actor
    public void closer() {
      mailbox.close();
    }

    @Arbiter
    public void consumer(LLL_Result result) {
      result.r2 = mailbox.take();
      result.r3 = mailbox.isDrained();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"WOKE, FULL", "FULL, WOKE", "FULL, QUEUED"},
      expect = ACCEPTABLE,
      desc = "One place, one winner, while the counts start again.")
  @State
  public static class BoundHoldsAcrossIdle {
    private final Mailbox mailbox = used(new Mailbox());

    @Actor
    public void consumerThenSender(LL_Result result) {
      boolean unused = mailbox.tryIdle();
      result.r1 = mailbox.append("first", 1);
    }

    @Actor
    public void sender(LL_Result result) {
      result.r2 = mailbox.append("second", 1);
    }
  }

  @JCStressTest
  @Outcome(
      id = {"-1, -1", "1, 2"},
      expect = ACCEPTABLE,
      desc = "The next owner sees what the last one wrote.")
  @State
  public static class OwnershipPublishesState {
    private final Mailbox mailbox = used(new Mailbox());
    private int state;

    @Actor
    public void lastOwner() {
      state = 1;
      boolean unused = mailbox.tryIdle();
    }

    @Actor
    public void nextOwner(II_Result result) {
      boolean owns = mailbox.append(new Parcel(2), 1) == Appended.WOKE;
      result.r1 = owns ? state : -1;
      result.r2 = owns ? Parcel.open(mailbox.take()) : -1;
    }
  }

  @JCStressTest
  @Outcome(
      id = {"1, -1, 0", "-1, 1, 0"},
      expect = ACCEPTABLE,
      desc = "An evictor that sees the count sees the new head too.")
  @State
  public static class EvictVersusWake {
    private final EvictingMailbox mailbox = used(new EvictingMailbox());

    {
      checkState(mailbox.tryIdle());
    }

    @Actor
    public void evictor(III_Result result) {
      result.r1 = Parcel.open(mailbox.evict(1));
    }

    @Actor
    public void waker(III_Result result) {
      mailbox.append(new Parcel(1), 1);
      result.r2 = Parcel.open(mailbox.take());
    }

    @Arbiter
    public void left(III_Result result) {
      result.r3 = mailbox.size();
    }
  }

  @JCStressTest
  @Outcome(
      id = "12, true, 3",
      expect = ACCEPTABLE,
      desc = "The second sender's head hides no item, and does not outlast the next idleness.")
  @State
  public static class SecondSenderSetsTheHead {
    private final Meeting meeting = new Meeting();
    private final Mailbox mailbox = used(new Mailbox());
    private int digits;

    {
      checkState(mailbox.tryIdle() && mailbox.append(new Parcel(1), 2) == Appended.WOKE);
    }

    @Actor
    public void secondSender() {
      meeting.attend();
      mailbox.append(new Parcel(2), 2);
    }

    @Actor
    public void owner() {
      meeting.attend();
      takeAll();
      mailbox.spread(2);
      if (digits != 12) {
        boolean unused = mailbox.tryIdle();
      }
    }

    private void takeAll() {
      for (Object item = mailbox.take(); item != null; item = mailbox.take()) {
        digits = digits * 10 + Parcel.open(item);
      }
    }

    @Arbiter
    public void nextOwner(LLL_Result result) {
      takeAll();
      result.r1 = digits;
      result.r2 = mailbox.tryIdle() && mailbox.append(new Parcel(3), 1) == Appended.WOKE;
      result.r3 = Parcel.open(mailbox.take());
    }
  }
}
