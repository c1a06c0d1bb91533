package dev.understudy.channel;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import dev.understudy.actor.SendResult;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.EnumSource.Mode;

/** In every race, exactly the items that were accepted come out, once each. */
class ChannelRaceTest {
  private static final int ITEMS = 2_000;

  @ParameterizedTest
  @EnumSource(mode = Mode.EXCLUDE, names = "HUGE")
  void manyToManyKeepsEachSendersOrder(Kind kind) throws Exception {
    Channel<Integer> channel = kind.create();
    List<Sender<Integer>> senders = channel.sender().counted(3);
    for (int i = 0; i < 3; i++) {
      produce(senders.get(i), i * ITEMS);
    }
    List<Integer> all = new ArrayList<>();
    for (Party<List<Integer>> party : several(3, () -> channel.receiver().stream().toList())) {
      for (List<Integer> fromOne :
          party.result().stream().collect(Collectors.groupingBy(item -> item / ITEMS)).values()) {
        assertEquals(sorted(fromOne), fromOne);
      }
      all.addAll(party.result());
    }
    assertEquals(upTo(3 * ITEMS), sorted(all));
  }

  @ParameterizedTest
  @EnumSource(mode = Mode.EXCLUDE, names = "HUGE")
  void closingFromEitherSideRacesSending(Kind kind) throws Exception {
    for (int round = 0; round < 60; round++) {
      Channel<Integer> channel = kind.create();
      AtomicInteger next = new AtomicInteger();
      List<Party<List<Integer>>> senders =
          several(
              3,
              () -> {
                List<Integer> accepted = new ArrayList<>();
                int item = next.getAndIncrement();
                while (accepted.size() < ITEMS
                    && channel.sender().offer(item, Duration.ofHours(1)) == SendResult.ACCEPTED) {
                  accepted.add(item);
                  item = next.getAndIncrement();
                }
                return accepted;
              });
      List<Integer> out = new ArrayList<>(channel.receiver().stream().limit(round).toList());
      Party<List<Integer>> other = Party.start(() -> channel.receiver().stream().toList());
      if (round % 2 == 0) {
        channel.sender().close();
      } else {
        out.addAll(channel.receiver().cancel());
      }
      out.addAll(other.result());
      assertEquals(gather(senders), sorted(out));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "ONE"})
  void timeoutsAndInterruptsRaceHandOffs(Kind kind) throws Exception {
    Channel<Integer> channel = kind.create();
    Party<Boolean> sending =
        Party.start(
            () -> {
              for (int item = 0; item < ITEMS; ) {
                try {
                  item += channel.sender().offer(item, instant()) == SendResult.ACCEPTED ? 1 : 0;
                } catch (InterruptedException e) {
                  // Not sent, so the same item goes again.
                }
              }
              channel.sender().close();
              return true;
            });
    Party<List<Integer>> receiving =
        Party.start(
            () -> {
              List<Integer> seen = new ArrayList<>();
              while (true) {
                try {
                  Optional.ofNullable(channel.receiver().poll(instant())).ifPresent(seen::add);
                } catch (InterruptedException e) {
                  // Nothing was taken.
                } catch (ChannelClosedException e) {
                  return seen;
                }
              }
            });
    while (!receiving.isDone()) {
      (ThreadLocalRandom.current().nextBoolean() ? sending : receiving).interrupt();
      LockSupport.parkNanos(instant().toNanos());
    }
    assertEquals(upTo(ITEMS), receiving.result());
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "ONE", "UNBOUNDED"})
  void wakeUpThatRacesAnInterruptIsNotLostForTheNextInLine(Kind kind) throws Exception {
    for (int round = 0; round < 30; round++) {
      Channel<Integer> channel = kind.create();
      Party<Optional<Integer>> first =
          Party.parked(
              () -> {
                try {
                  return Optional.of(channel.receiver().receive());
                } catch (InterruptedException e) {
                  return Optional.empty();
                }
              });
      Party<Integer> second = Party.parked(channel.receiver()::receive);
      first.interrupt();
      channel.sender().send(1);
      if (first.result().isPresent()) {
        channel.sender().send(2);
      }
      assertEquals(first.result().isPresent() ? 2 : 1, second.result());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "ONE", "UNBOUNDED"})
  void selectsOnBothSidesMoveEachItemOnce(Kind kind) throws Exception {
    Channel<Integer> left = kind.create();
    Channel<Integer> right = Channel.rendezvous();
    AtomicInteger next = new AtomicInteger();
    List<Party<List<Integer>>> senders =
        several(
            2,
            () -> {
              List<Integer> sent = new ArrayList<>();
              while (sent.size() < ITEMS) {
                int item = next.getAndAdd(2);
                sent.add(
                    Select.<Integer>create()
                        .onSend(left.sender(), item, () -> item)
                        .onSend(right.sender(), item + 1, () -> item + 1)
                        .select());
              }
              return sent;
            });
    Select<Integer> either =
        Select.<Integer>create()
            .onReceive(right.receiver(), item -> item)
            .onReceive(left.receiver(), item -> item);
    List<Party<List<Integer>>> receivers =
        several(
            2,
            () -> {
              List<Integer> seen = new ArrayList<>();
              try {
                while (true) {
                  Optional.ofNullable(either.select(instant(), () -> null)).ifPresent(seen::add);
                  seen.add(either.select());
                }
              } catch (ChannelClosedException e) {
                return seen;
              }
            });
    receivers.add(Party.start(() -> left.receiver().stream().toList()));
    List<Integer> sent = gather(senders);
    left.sender().close();
    right.sender().close();
    assertEquals(sent, gather(receivers));
  }

  @Test
  void pollNeverMissesAnItemWhoseSendHasReturned() throws Exception {
    Channel<Integer> channel = Channel.bounded(4);
    Callable<List<Integer>> sendThenPoll =
        () -> {
          for (int i = 0; i < 100_000; i++) {
            assertEquals(SendResult.ACCEPTED, channel.sender().offer(i));
            assertNotNull(channel.receiver().poll());
          }
          return List.of();
        };
    gather(several(4, sendThenPoll));
    assertEquals(0, channel.receiver().size());
  }

  private static Duration instant() {
    return Duration.ofNanos(ThreadLocalRandom.current().nextInt(50_000));
  }

  private static void produce(Sender<Integer> sender, int from) {
    Party.start(
        () -> {
          try (sender) {
            for (int i = 0; i < ITEMS; i++) {
              sender.send(from + i);
            }
          }
          return true;
        });
  }

  private static List<Party<List<Integer>>> several(int count, Callable<List<Integer>> body) {
    return Stream.generate(() -> Party.start(body))
        .limit(count)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static List<Integer> gather(List<Party<List<Integer>>> parties) throws Exception {
    List<Integer> all = new ArrayList<>();
    for (Party<List<Integer>> party : parties) {
      all.addAll(party.result());
    }
    return sorted(all);
  }

  private static List<Integer> sorted(List<Integer> items) {
    return items.stream().sorted().toList();
  }

  private static List<Integer> upTo(int end) {
    return IntStream.range(0, end).boxed().toList();
  }
}
