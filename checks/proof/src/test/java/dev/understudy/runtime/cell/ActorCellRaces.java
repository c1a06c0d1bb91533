package dev.understudy.runtime.cell;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.proof.Meeting;
import dev.understudy.proof.Parcel;
import dev.understudy.proof.Patience;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Whole actors: sends, signals and closes that meet a turn as it ends. */
public final class ActorCellRaces {
  private ActorCellRaces() {}

  @JCStressTest
  @Outcome(
      id = "12",
      expect = ACCEPTABLE,
      desc = "Both messages are handled, in order, on either thread, with no further wake-up.")
  @State
  public static class SendVersusIdle {
    private final Puppet actor = Puppet.withMail(2);

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void senderThenWorker() {
      actor.ref.tell(new Parcel(2));
      actor.runTurns();
    }

    @Arbiter
    public void state(I_Result result) {
      result.r1 = actor.finish(12);
    }
  }

  @JCStressTest
  @Outcome(
      id = {"ACCEPTED, true, 2", "CLOSED, true, 0"},
      expect = ACCEPTABLE,
      desc = "The actor ends, and has handled the message if it was accepted.")
  @State
  public static class SendVersusClose {
    private final Puppet actor = new Puppet(1);

    @org.openjdk.jcstress.annotations.Actor
    public void sender(LLL_Result result) {
      result.r1 = actor.ref.offer(new Parcel(2));
    }

    @org.openjdk.jcstress.annotations.Actor
    public void closerThenWorker() {
      actor.ref.stop();
      actor.runTurns();
    }

    @Arbiter
    public void state(LLL_Result result) {
      result.r2 = actor.runToTheEnd();
      result.r3 = actor.digits;
    }
  }

  @JCStressTest
  @Outcome(id = "false, 1", expect = ACCEPTABLE, desc = "Some turn takes the signal.")
  @State
  public static class SignalVersusIdle {
    private final Puppet actor = Puppet.withMail(1);
    private final ActorCell<?> cell = (ActorCell<?>) actor.ref;

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void parent() {
      cell.poke();
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r1 = !actor.runUntil(() -> !cell.has(Signals.POKE));
      result.r2 = actor.finish(1);
    }
  }

  @JCStressTest
  @Outcome(id = "true, 12", expect = ACCEPTABLE, desc = "A sender that waits for room is let in.")
  @State
  public static class RoomVersusPark {
    private final Puppet actor = Puppet.withMail(1);

    @org.openjdk.jcstress.annotations.Actor
    public void worker() {
      Patience.dawdle();
      actor.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void sender(LL_Result result) {
      result.r1 =
          Patience.isWoken(limit -> actor.ref.offer(new Parcel(2), limit) == SendResult.ACCEPTED);
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r2 = actor.finish(12);
    }
  }

  @JCStressTest
  @Outcome(
      id = "23, 12",
      expect = ACCEPTABLE,
      desc = "An actor that pauses on a mailbox just as it empties gets its next message.")
  @State
  public static class RoomVersusPause {
    private final Meeting meeting = new Meeting();
    private final Puppet receiver = Puppet.withMail(1);
    private final Puppet sender = new Puppet(2, this::overdrawOnce);

    private void overdrawOnce(Parcel parcel) {
      if (parcel.content == 2) {
        receiver.ref.tell(parcel);
        meeting.attend();
      }
    }

    @org.openjdk.jcstress.annotations.Actor
    public void receiversWorker() {
      meeting.attend();
      receiver.runTurns();
    }

    @org.openjdk.jcstress.annotations.Actor
    public void sendersWorker() {
      sender.ref.tell(new Parcel(2));
      sender.ref.tell(new Parcel(3));
      sender.runUntil(() -> sender.digits > 0);
    }

    @Arbiter
    public void state(LL_Result result) {
      result.r1 = sender.finish(23);
      result.r2 = receiver.finish(12);
    }
  }

  @JCStressTest
  @Outcome(
      id = "1",
      expect = ACCEPTABLE,
      desc = "A plain field keeps its value from worker to worker, and the asker is woken.")
  @State
  public static class StatePassesBetweenWorkers {
    private static final ActorRef<Reply<Integer>> COUNTER =
        Puppet.SYSTEM.spawn(ActorSpec.of(Counter::new));

    @org.openjdk.jcstress.annotations.Actor
    public void asker(I_Result result) {
      int before = ask();
      result.r1 = ask() - before;
    }

    private static int ask() {
      Patience.dawdle();
      CompletableFuture<Integer> reply = COUNTER.ask(self -> self, Patience.LIMIT);
      return Patience.isWoken(limit -> reply.get(limit.toNanos(), TimeUnit.NANOSECONDS) > 0)
          ? reply.join()
          : 0;
    }
  }

  private static final class Counter implements Actor<Reply<Integer>> {
    private int count;

    @Override
    public void receive(Reply<Integer> reply, Context<Reply<Integer>> context) {
      reply.complete(++count);
    }
  }
}
