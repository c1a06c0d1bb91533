package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Mapper;
import dev.understudy.pool.Result;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MapTest {
  private static final Codec<Integer> INTS = Codec.json(Integer.class);
  private static final InboxSpec<Integer> SPEC =
      InboxSpec.of("jobs", INTS).withMaxDeliveries(1).withAckWait(Duration.ofSeconds(5));
  private static final MapOptions PLAIN = MapOptions.defaults();

  @RegisterExtension final Testbed bed = new Testbed();

  private final CountDownLatch release = new CountDownLatch(1);

  private Inbox<Integer> served(int size, Mapper<Integer, Integer> mapper) {
    Inbox<Integer> inbox = bed.inbox(SPEC);
    inbox.serve(bed.system(), size, INTS, mapper);
    return inbox;
  }

  private static List<Integer> range(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  private Integer holdingFirst(int item) throws InterruptedException {
    if (item == 0) {
      release.await();
    }
    return item;
  }

  @Test
  void resultsKeepTheInputsOrderAndProgressCountsEachOnce() throws Exception {
    Function<Integer, Integer> function = item -> item % 7 == 0 ? null : -item;
    Inbox<Integer> inbox = served(3, function::apply);
    List<Long> progress = new ArrayList<>();

    List<Integer> results = inbox.map(range(2500), PLAIN.withProgress(progress::add), INTS);

    assertEquals(range(2500).stream().map(function).toList(), results);
    assertEquals(LongStream.rangeClosed(1, 2500).boxed().toList(), progress);
    assertEquals(List.of(), inbox.map(List.of(), INTS));
    assertEquals(
        List.of(-2, -1), inbox.mapStreamUnordered(Stream.of(1, 2), 2, INTS).sorted().toList());
  }

  @Test
  void aMapLargerThanItsInboxCompletes() throws Exception {
    bed.inbox(SPEC.withCapacity(20));
    assertEquals(range(300), served(2, item -> item).map(range(300), INTS));
  }

  @Test
  void theFirstFailureEndsTheMapWithItsIndexAndWithdrawsTheRest() throws Exception {
    Set<Integer> started = ConcurrentHashMap.newKeySet();
    Inbox<Integer> inbox =
        served(
            2,
            item -> {
              started.add(item);
              checkState(item != 1, "item one is bad");
              release.await();
              return item;
            });

    MapException failure = assertThrows(MapException.class, () -> inbox.map(range(5000), INTS));

    assertEquals(OptionalLong.of(1), failure.index());
    assertMentions(
        assertInstanceOf(RemoteFailureException.class, failure.getCause()), "item one is bad");
    awaitEmpty(inbox);
    release.countDown();
    assertEquals(List.of(7), inbox.map(List.of(7), INTS));
    assertTrue(started.size() < 10, started::toString);
  }

  @Test
  void anItemThatCannotBeSentFailsWithItsIndex() {
    Inbox<Integer> inbox = bed.inbox(SPEC);
    MapException failure =
        assertThrows(MapException.class, () -> inbox.map(Arrays.asList(0, 1, null, 3), INTS));
    assertEquals(OptionalLong.of(2), failure.index());
    assertMentions(failure.getCause(), "must not be null");
    awaitEmpty(inbox);
  }

  @Test
  void mapAllGivesEachItemsOutcome() throws Exception {
    List<Result<Integer>> results =
        served(2, item -> 6 / item).mapAll(Arrays.asList(2, 0, null, 3), INTS);
    assertEquals(
        List.of(true, false, false, true), results.stream().map(Result::isSuccess).toList());
    assertEquals(List.of(3, 2), List.of(results.get(0).value(), results.get(3).value()));
    assertMentions(results.get(1).failure().orElseThrow(), "ArithmeticException");
  }

  @Test
  void aDeadlineEndsAMapThatHasNoWorkers() throws Exception {
    Inbox<Integer> inbox = bed.inbox(SPEC.withCapacity(5));
    MapOptions brief = PLAIN.withDeadline(Duration.ofMillis(50));
    assertInstanceOf(
        TimeoutException.class,
        assertThrows(MapException.class, () -> inbox.map(range(500), brief, INTS)).getCause());
    assertInstanceOf(
        TimeoutException.class,
        assertThrows(
                MapException.class, () -> inbox.mapStream(Stream.of(1), 1, brief, INTS).toList())
            .getCause());
    assertInstanceOf(
        TimeoutException.class, inbox.mapAll(range(2), brief, INTS).get(1).failure().orElseThrow());
    awaitEmpty(inbox);
  }

  @Test
  void anInterruptWithdrawsTheQueuedItems() {
    Inbox<Integer> inbox = bed.inbox(SPEC);
    Future<?> map = Testbed.inBackground(() -> inbox.map(range(10), INTS));
    until(() -> inbox.size() == 10);
    map.cancel(true);
    awaitEmpty(inbox);
  }

  @Test
  void closingTheBrokerEndsAMap() {
    Broker broker = bed.connect();
    Inbox<Integer> inbox = broker.inbox(SPEC);
    Future<?> map = Testbed.inBackground(() -> inbox.mapAll(range(10), PLAIN, INTS));
    until(() -> inbox.size() == 10);
    broker.close();
    assertInstanceOf(BrokerException.class, Testbed.failureOf(map, MapException.class).getCause());
  }

  @Test
  void aStreamReadsNoFurtherThanItsWindow() throws Exception {
    AtomicInteger read = new AtomicInteger();
    AtomicBoolean inputClosed = new AtomicBoolean();
    Inbox<Integer> inbox = served(2, this::holdingFirst);
    Stream<Integer> endless =
        Stream.generate(read::getAndIncrement).onClose(() -> inputClosed.set(true));

    try (Stream<Integer> results = inbox.mapStream(endless, 4, INTS)) {
      assertEquals(0, read.get());
      Future<List<Integer>> first = Testbed.inBackground(() -> results.limit(20).toList());
      until(() -> read.get() >= 4 && inbox.size() == 1);
      assertEquals(4, read.get());
      release.countDown();
      assertEquals(range(20), first.get());
    }

    assertEquals(23, read.get());
    assertTrue(inputClosed.get());
  }

  @Test
  void aStreamGivesTheResultsBeforeAFailure() {
    List<Integer> given = new ArrayList<>();
    try (Stream<Integer> results =
        served(
                3,
                item -> {
                  checkState(item != 9);
                  return item;
                })
            .mapStream(Stream.iterate(0, i -> i + 1), 8, INTS)) {
      assertEquals(
          OptionalLong.of(9),
          assertThrows(MapException.class, () -> results.forEach(given::add)).index());
    }
    assertEquals(range(9), given);
  }

  @Test
  void anUnorderedStreamDoesNotWaitForASlowItem() {
    MapOptions releaseAtTheEnd =
        PLAIN.withProgress(
            done -> {
              if (done == 9) {
                release.countDown();
              }
            });
    List<Integer> results =
        served(2, this::holdingFirst)
            .mapStreamUnordered(range(10).stream(), 3, releaseAtTheEnd, INTS)
            .toList();
    assertEquals(0, results.get(9));
    assertEquals(range(10), results.stream().sorted().toList());
  }
}
