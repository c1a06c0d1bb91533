package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.understudy.actor.SendResult;
import dev.understudy.proof.Parcel;
import dev.understudy.proof.Patience;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The buffer's release stores to its slots and its limit, and the wake-ups that go by them. */
public final class BufferRaces {
  private BufferRaces() {}

  @JCStressTest
  @Outcome(
      id = {"1, 2, -1", "2, 1, -1"},
      expect = ACCEPTABLE,
      desc = "Each item arrives whole and once, across the end of a segment.")
  @State
  public static class ReceiversShareTheItems {
    private final Channel<Parcel> channel = ChannelLincheckTest.nearSegmentEnd(2, new Parcel(0));

    private int pass(int content) {
      SendResult sent = channel.sender().offer(new Parcel(content));
      return sent == SendResult.ACCEPTED ? Parcel.open(channel.receiver().poll()) : 0;
    }

    @Actor
    public void first(III_Result result) {
      result.r1 = pass(1);
    }

    @Actor
    public void second(III_Result result) {
      result.r2 = pass(2);
    }

    @Arbiter
    public void rest(III_Result result) {
      result.r3 = Parcel.open(channel.receiver().poll());
    }
  }

  @JCStressTest
  @Outcome(
      id = {"ACCEPTED, FULL", "FULL, ACCEPTED"},
      expect = ACCEPTABLE,
      desc = "One freed place has one winner.")
  @State
  public static class BoundHolds {
    private final Buffer<String> buffer = new Buffer<>(1);

    {
      checkState(buffer.offer("earlier") == SendResult.ACCEPTED);
    }

    @Actor
    public void receiverThenSender(LL_Result result) {
      checkNotNull(buffer.poll());
      result.r1 = buffer.offer("first");
    }

    @Actor
    public void sender(LL_Result result) {
      result.r2 = buffer.offer("second");
    }
  }

  @JCStressTest
  @Outcome(id = "ACCEPTED, true", expect = ACCEPTABLE, desc = "A waiting receiver is woken.")
  @State
  public static class SendVersusPark {
    private final Channel<String> channel = Channel.bounded(1);

    @Actor
    public void sender(LL_Result result) {
      Patience.dawdle();
      result.r1 = channel.sender().offer("item");
    }

    @Actor
    public void receiver(LL_Result result) {
      result.r2 = Patience.isWoken(limit -> channel.receiver().poll(limit) != null);
    }
  }

  @JCStressTest
  @Outcome(id = "earlier, true", expect = ACCEPTABLE, desc = "A waiting sender is woken.")
  @State
  public static class ReceiveVersusPark {
    private final Channel<String> channel = Channel.bounded(1);

    {
      checkState(channel.sender().offer("earlier") == SendResult.ACCEPTED);
    }

    @Actor
    public void receiver(LL_Result result) {
      Patience.dawdle();
      result.r1 = channel.receiver().poll();
    }

    @Actor
    public void sender(LL_Result result) {
      result.r2 =
          Patience.isWoken(limit -> channel.sender().offer("item", limit) == SendResult.ACCEPTED);
    }
  }
}
