package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MapStreamTest {
  @RegisterExtension final Rig rig = new Rig();
  private final IOException boom = new IOException("boom");
  private final Hold hold = new Hold();
  private final AtomicInteger read = new AtomicInteger();
  private final AtomicInteger started = new AtomicInteger();
  private final List<Integer> given = new ArrayList<>();

  private WorkerPool pool(int size) {
    return WorkerPool.create(rig.system(), "map", size);
  }

  private Stream<Integer> endless() {
    return Stream.generate(read::getAndIncrement);
  }

  private static <R> Stream<R> map(
      WorkerPool pool, boolean ordered, Stream<Integer> items, Mapper<Integer, R> mapper) {
    return ordered ? pool.mapStream(items, 8, mapper) : pool.mapStreamUnordered(items, 8, mapper);
  }

  @Test
  void isLazyAndKeepsOrderOverEndlessInput() {
    try (Stream<Integer> results = pool(3).mapStream(endless(), 16, n -> n == 0 ? null : n)) {
      assertEquals(0, read.get());
      List<Integer> first = results.limit(2_000).toList();
      assertNull(first.get(0));
      assertEquals(MapTest.upTo(2_000).subList(1, 2_000), first.subList(1, 2_000));
    }
    assertTrue(read.get() < 2_000 + 16);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFailureStopsAMillionItemsEarly(boolean ordered) {
    Mapper<Integer, Integer> mapper =
        n -> {
          if (started.incrementAndGet() == 10) {
            throw boom;
          }
          return n;
        };
    Stream<Integer> results = map(pool(1), ordered, endless().limit(1_000_000), mapper);
    MapException thrown = assertThrows(MapException.class, () -> results.forEach(given::add));
    assertSame(boom, thrown.getCause());
    assertEquals(OptionalLong.of(9), thrown.index());
    assertEquals(MapTest.upTo(9), given);
    assertTrue(read.get() <= 9 + 8);
    rig.assertLedger(read.get());
    assertEquals(10, started.get());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theWindowHoldsInsideEndlessInnerStreamsOnTheConsumersThread(boolean ordered) {
    WorkerPool pool = pool(2);
    Thread consumer = Thread.currentThread();
    AtomicInteger closed = new AtomicInteger();
    Stream<Integer> nested =
        Stream.of(1)
            .flatMap(a -> Stream.of(1).flatMap(b -> endless().onClose(closed::incrementAndGet)))
            .peek(n -> assertSame(consumer, Thread.currentThread()));
    try (Stream<Integer> results = map(pool, ordered, map(pool, true, nested, n -> n), n -> n)) {
      assertEquals(3, results.mapToInt(n -> n).limit(3).toArray().length);
    }
    assertTrue(read.get() <= 3 + 2 * 8, read::toString);
    assertEquals(1, closed.get());
  }

  @Test
  void streamsDerivedFromAnEndlessMapCanBePulled() {
    WorkerPool pool = pool(2);
    Supplier<Stream<Integer>> ones = () -> map(pool, true, endless(), n -> 1);
    assertEquals(2, ones.get().mapToInt(n -> n + 1).sequential().iterator().nextInt());
    assertEquals(List.of(1, 1), Stream.concat(ones.get(), Stream.of(2)).limit(2).toList());
    assertEquals(List.of(1, 1), Stream.of(0).flatMap(n -> ones.get()).limit(2).toList());
    assertEquals(Optional.of(1), ones.get().parallel().findFirst());
  }

  @Test
  void whatTheConsumerThrowsIsThrownAtOnceAndAsItIs() {
    RuntimeException thrown = new IllegalStateException();
    Stream<Integer> results = map(pool(2), true, endless(), n -> n);
    Consumer<Integer> broken =
        n -> {
          given.add(n);
          throw thrown;
        };
    assertSame(thrown, assertThrows(RuntimeException.class, () -> results.forEach(broken)));
    assertEquals(List.of(0), given);
  }

  @Test
  void aHeldFirstItemKeepsReadingWithinTheWindow() throws Exception {
    Stream<Integer> results =
        map(pool(2), true, endless(), n -> n == 0 ? hold.pass(n) : started.incrementAndGet());
    Hold.Caller<Optional<Integer>> consumer = Hold.parkedIn(results::findFirst);
    Rig.until(() -> started.get() == 7);
    assertEquals(8, read.get());
    hold.release();
    assertEquals(Optional.of(0), consumer.get());
    assertEquals(8, read.get());
  }

  @Test
  void unorderedResultsPassAHeldItem() {
    Iterator<Integer> results =
        map(pool(2), false, endless().limit(100), n -> n == 0 ? hold.pass(n) : n).iterator();
    IntStream.range(1, 100).forEach(n -> assertEquals(n, results.next()));
    hold.release();
    assertEquals(0, results.next());
    assertFalse(results.hasNext());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void closingFromAnyThreadCancelsTheWindowAndClosesTheInput(boolean ordered) throws Exception {
    AtomicBoolean inputClosed = new AtomicBoolean();
    Stream<Integer> results =
        map(pool(2), ordered, endless().onClose(() -> inputClosed.set(true)), hold::pass);
    Hold.Caller<List<Integer>> consumer = Hold.parkedIn(results::toList);
    hold.awaitArrivals(2);
    results.close();
    assertEquals(List.of(), consumer.get());
    assertTrue(inputClosed.get());
    hold.awaitInterrupts(2);
    rig.system().close();
    assertEquals(2, hold.arrivals());
  }

  @Test
  void aFailingInputIsThrownAfterTheResultsBeforeIt() {
    Stream<Integer> results = map(pool(2), true, endless().map(n -> n + 0 / (5 - n)), n -> n);
    assertThrows(ArithmeticException.class, () -> results.forEach(given::add));
    assertEquals(MapTest.upTo(5), given);
  }

  @Test
  void anInterruptOrAShutdownNowEndsTheStream() throws Exception {
    WorkerPool pool = pool(1);
    Thread.currentThread().interrupt();
    Stream<Integer> interrupted = map(pool, true, endless(), hold::pass);
    assertInstanceOf(
        InterruptedException.class,
        assertThrows(MapException.class, interrupted::toList).getCause());
    assertTrue(Thread.interrupted());

    Hold busy = Hold.occupy(pool, 1);
    Hold.Caller<?> consumer = Hold.parkedIn(map(pool, false, endless(), n -> n)::toList);
    Rig.until(() -> pool.queued() == 8);
    assertEquals(List.of(), pool.shutdownNow());
    assertInstanceOf(RejectedExecutionException.class, consumer.failure().getCause());
    busy.release();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nestsOnAPoolOfOne(boolean ordered) {
    WorkerPool pool = pool(1);
    Mapper<Integer, List<Integer>> row =
        x -> map(pool, ordered, MapTest.upTo(30).stream(), y -> x * 30 + y).toList();
    assertEquals(
        MapTest.upTo(900),
        map(pool, ordered, endless().limit(30), row).flatMap(List::stream).toList());
  }

  @Test
  void reportsProgressAndKeepsADeadline() {
    WorkerPool pool = pool(2);
    MapOptions counted = MapOptions.defaults().withProgress(done -> given.add((int) done - 1));
    assertEquals(pool.mapStream(endless().limit(20), 4, counted, n -> n).toList(), given);
    MapOptions brief = MapOptions.defaults().withDeadline(Duration.ofMillis(20));
    for (Stream<Integer> late :
        List.<Stream<Integer>>of(
            pool.mapStream(endless(), 4, brief, n -> n),
            pool.mapStreamUnordered(endless(), 4, brief, hold::pass))) {
      assertInstanceOf(
          TimeoutException.class, assertThrows(MapException.class, late::count).getCause());
    }
  }

  @Test
  void aWindowBelowOneIsRefusedAtTheCall() {
    WorkerPool pool = pool(1);
    assertEquals(
        "the window must be at least 1, got 0",
        assertThrows(IllegalArgumentException.class, () -> pool.mapStream(endless(), 0, n -> n))
            .getMessage());
  }

  @Test
  void sourceThatSkipsBadItemsIsStillStopped() {
    WorkerPool parsers = WorkerPool.create(rig.system(), "parsers", 1);
    List<RuntimeException> skipped = new ArrayList<>();
    Stream<Integer> numbers =
        Stream.of("1", "2", "3", "4", "5")
            .mapMulti(
                (line, sink) -> {
                  try {
                    sink.accept(Integer.parseInt(line));
                  } catch (RuntimeException e) {
                    skipped.add(e);
                  }
                });

    assertEquals(List.of(1), parsers.mapStream(numbers, 1, item -> item).limit(1).toList());
    assertEquals(List.of(), skipped);
  }
}
