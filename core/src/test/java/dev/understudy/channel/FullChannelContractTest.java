package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.SendResult;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.EnumSource.Mode;

/** The part of the contract that needs a full channel. */
@ParameterizedClass
@EnumSource(
    value = Kind.class,
    mode = Mode.EXCLUDE,
    names = {"HUGE", "UNBOUNDED"})
class FullChannelContractTest {
  private final Sender<Integer> sender;
  private final Receiver<Integer> receiver;
  private final List<Integer> items;

  FullChannelContractTest(Kind kind) {
    Channel<Integer> channel = kind.create();
    sender = channel.sender();
    receiver = channel.receiver();
    items = kind.fill(sender);
  }

  @Test
  void waitingSenderGoesOnWhenThereIsRoom() throws Exception {
    List<Integer> expected = new ArrayList<>(items);
    expected.add(-1);
    Party<SendResult> waiting = Party.parked(() -> sender.offer(-1, Duration.ofDays(1)));
    assertEquals(expected.get(0), receiver.poll());
    assertEquals(SendResult.ACCEPTED, waiting.result());
    assertEquals(expected.subList(1, expected.size()), receiver.cancel());
  }

  @Test
  void cancelHandsBackWhatIsLeftAndRefusesWaitingSenders() throws Exception {
    Party<Boolean> plain = Party.parked(Party.sending(sender, -1));
    Party<SendResult> timed = Party.parked(() -> sender.offer(-2, Duration.ofDays(1)));
    assertEquals(items, receiver.cancel());
    assertEquals(
        "the channel's receiving side has gone",
        plain.failure(ChannelClosedException.class).getMessage());
    assertEquals(SendResult.CLOSED, timed.result());
    assertTrue(sender.isClosed());
    assertEquals(List.of(), receiver.cancel());
  }
}
