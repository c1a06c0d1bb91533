package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.jobs;
import static dev.understudy.nats.Testbed.numbers;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Sets;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import io.nats.client.api.ConsumerInfo;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ServingTest {
  @RegisterExtension final Testbed bed = new Testbed();

  /**
   * A job that waited out the acknowledgement time here, and was not handed back, would be dead.
   */
  private static final InboxSpec<String> ONE_TRY = jobs().withMaxDeliveries(1);

  private final CountDownLatch release = new CountDownLatch(1);
  private final List<String> started = new CopyOnWriteArrayList<>();
  private final List<String> finished = new CopyOnWriteArrayList<>();

  /** Holds every job but those that start with "quick" until the release. */
  private Serving serveHeld(Parent parent, Inbox<String> inbox, int size) {
    return inbox.serve(
        parent,
        size,
        Codec.string(),
        message -> {
          if (!message.startsWith("quick")) {
            started.add(message);
            release.await();
            finished.add(message);
          }
          return null;
        });
  }

  /**
   * Serves from another connection and system, and returns the count that each message came with.
   */
  private Map<String, Integer> serveElsewhere(InboxSpec<String> spec) {
    Map<String, Integer> counts = new ConcurrentHashMap<>();
    bed.connect()
        .inbox(spec)
        .serve(
            bed.newSystem(2),
            2,
            Codec.json(Integer.class),
            message -> counts.put(message, Delivery.current().count()));
    return counts;
  }

  private static ConsumerInfo workers(BrokerConnection connection) {
    return connection.request(
        "read", js -> js.getConsumerInfo("understudy-inbox-jobs", InboxStreams.WORKERS));
  }

  @Test
  void ordinaryActorsHandleEveryMessageOnceWhenNothingFails() {
    // Small Integers decode to shared objects, and the spec's own capacity is far too small.
    Inbox<Integer> inbox = bed.inbox(InboxSpec.of("jobs", Codec.json(Integer.class)));
    List<String> ids = Collections.synchronizedList(new ArrayList<>());
    LongAdder sum = new LongAdder();
    ActorSpec<Integer> adder =
        ActorSpec.of(
            () ->
                (number, context) -> {
                  ids.add(Delivery.current().id());
                  sum.add(number);
                });
    inbox.serve(bed.system(), adder.withCapacity(1), 3);

    inbox.tellAll(IntStream.range(0, 3000).mapToObj(i -> i % 3).toList());

    awaitEmpty(inbox);
    assertEquals(3000, sum.sum());
    assertEquals(3000, ids.size());
    assertEquals(3000, Set.copyOf(ids).size());
  }

  @Test
  void aWorkersOwnMessagesHaveNoDelivery() throws Exception {
    CompletableFuture<Throwable> outside = new CompletableFuture<>();
    Actor<String> ticking =
        new Actor<>() {
          @Override
          public void onStart(Context<String> context) {
            context.after(Duration.ZERO, "tick");
          }

          @Override
          public void receive(String message, Context<String> context) {
            outside.complete(assertThrows(IllegalStateException.class, Delivery::current));
          }
        };
    bed.inbox(jobs()).serve(bed.system(), ActorSpec.of(() -> ticking), 1);
    Testbed.assertMentions(outside.get(), "not handling a message from an inbox");
  }

  @Test
  void aCrashRestartsTheWorkerAndRedeliversAfterTheBackoff() {
    Duration backoff = Duration.ofMillis(200);
    Inbox<String> inbox = bed.inbox(jobs().withBackoff(backoff, backoff));
    AtomicInteger instances = new AtomicInteger();
    List<Long> times = new CopyOnWriteArrayList<>();
    ActorSpec<String> worker =
        ActorSpec.of(
            () -> {
              int instance = instances.incrementAndGet();
              return (message, context) -> {
                times.add(System.nanoTime());
                if (instance == 1) {
                  throw new StackOverflowError();
                }
              };
            });
    inbox.serve(bed.system(), worker.withAttempts(9), 1);
    inbox.tell("a");

    awaitEmpty(inbox);
    assertEquals(2, times.size());
    assertTrue(times.get(1) - times.get(0) >= backoff.toNanos());
    assertEquals(0, inbox.deadLetters().size());
  }

  @Test
  void lastDeliveriesRunOneAtATime() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(2));
    inbox.tellAll(numbers(2));
    inbox.serve(
        bed.system(),
        3,
        Codec.string(),
        message -> {
          checkState(Delivery.current().count() == 2);
          started.add(message);
          release.await();
          return null;
        });
    until(() -> !started.isEmpty());
    await().atMost(Testbed.LONG).during(Duration.ofMillis(300)).until(() -> started.size() == 1);

    release.countDown();

    awaitEmpty(inbox);
    assertEquals(Set.copyOf(numbers(2)), Set.copyOf(started));
  }

  @Test
  void busyWorkersPullNothingMoreAndKeepTheirJobsPastTheAckWait() {
    InboxSpec<String> spec = jobs().withAckWait(Duration.ofSeconds(2));
    Inbox<String> inbox = bed.inbox(spec);
    BrokerConnection connection = bed.connection();
    inbox.tellAll(numbers(10));
    serveHeld(bed.system(), inbox, 2);
    until(() -> started.size() == 2);
    assertEquals(2, workers(connection).getNumAckPending());

    Map<String, Integer> elsewhere = serveElsewhere(spec);

    await().atMost(Testbed.LONG).during(Duration.ofMillis(2500)).until(() -> inbox.size() == 2);
    assertEquals(8, elsewhere.size());
    assertEquals(List.of(), finished);
    release.countDown();
    awaitEmpty(inbox);
  }

  @Test
  void jobsFetchedAheadMoveOnWhenTheWorkersSlowDown() {
    InboxSpec<String> spec = ONE_TRY;
    Inbox<String> inbox = fetchAhead(spec);
    serveHeld(bed.system(), inbox, 1);
    until(() -> started.size() == 1);

    Map<String, Integer> elsewhere = serveElsewhere(spec);

    until(() -> inbox.size() == 1);
    assertTrue(
        elsewhere
            .keySet()
            .containsAll(numbers(20).stream().filter(job -> !started.contains(job)).toList()));
    assertEquals(Set.of(1), Set.copyOf(elsewhere.values()));
    assertEquals(0, inbox.deadLetters().size());
    release.countDown();
  }

  /** Fills an inbox with quick jobs, which make a pool fetch ahead, and then with 20 held ones. */
  private Inbox<String> fetchAhead(InboxSpec<String> spec) {
    Inbox<String> inbox = bed.inbox(spec);
    inbox.tellAll(Collections.nCopies(500, "quick"));
    inbox.tellAll(numbers(20));
    return inbox;
  }

  @Test
  void shutdownFinishesRunningJobsAndHandsTheRestBackUncounted() throws Exception {
    InboxSpec<String> spec = ONE_TRY;
    Inbox<String> inbox = fetchAhead(spec);
    ActorSystem system = bed.system();
    serveHeld(system, inbox, 2);
    until(() -> started.size() == 2);

    Future<?> closing = Testbed.inBackground(Executors.callable(system::close));
    Map<String, Integer> elsewhere = serveElsewhere(spec);

    until(() -> inbox.size() == 2);
    assertFalse(closing.isDone());
    release.countDown();
    closing.get();
    awaitEmpty(inbox);
    assertEquals(2, finished.size());
    assertEquals(Set.copyOf(numbers(20)), Sets.union(elsewhere.keySet(), Set.copyOf(finished)));
    assertEquals(Collections.nCopies(18, 1), List.copyOf(elsewhere.values()));
  }

  @Test
  void aDeadlineInterruptsTheRunningJobAndHandsItBack() throws Exception {
    InboxSpec<String> spec = jobs();
    Inbox<String> inbox = bed.inbox(spec);
    inbox.tell("a");
    Serving serving = serveHeld(bed.system(), inbox, 1);
    until(() -> started.size() == 1);

    serving.stop(Duration.ofMillis(50));
    serving.termination().get();

    Map<String, Integer> elsewhere = serveElsewhere(spec);
    awaitEmpty(inbox);
    assertEquals(Map.of("a", 2), elsewhere);
  }

  @Test
  void aHandlerThatReturnsBecauseOfAnInterruptHasNotFinishedItsJob() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.tell("a");
    ActorSpec<String> polite =
        ActorSpec.of(
            () ->
                (message, context) -> {
                  started.add(message);
                  try {
                    release.await();
                  } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                  }
                });
    Serving serving = inbox.serve(bed.system(), polite.withLane(Lane.blocking()), 1);
    until(() -> started.size() == 1);

    serving.stop(Duration.ofMillis(50));
    serving.termination().get();

    Map<String, Integer> elsewhere = serveElsewhere(jobs());
    awaitEmpty(inbox);
    assertEquals(Map.of("a", 2), elsewhere);
  }

  @Test
  void largeMessagesArePulledAFewAtATime() {
    Inbox<byte[]> inbox = bed.inbox(InboxSpec.of("jobs", Codec.bytes()));
    inbox.tellAll(Collections.nCopies(40, new byte[1_000_000]));
    BrokerConnection connection = bed.connection();
    List<Long> pulled = new CopyOnWriteArrayList<>();
    Codec<byte[]> watched =
        new Codec<>() {
          @Override
          public byte[] encode(byte[] value) {
            return value;
          }

          @Override
          public byte[] decode(byte[] bytes) {
            pulled.add(workers(connection).getDelivered().getStreamSequence() - pulled.size());
            return bytes;
          }
        };

    bed.inbox(InboxSpec.of("jobs", watched)).serve(bed.system(), 40, Codec.string(), any -> null);

    awaitEmpty(inbox);
    assertEquals(40, pulled.size());
    assertEquals(List.of(), pulled.stream().filter(ahead -> ahead > 16).toList());
  }

  @Test
  void closingTheBrokerFinishesItsRunningJobsFirst() throws Exception {
    Broker broker = bed.connect();
    Inbox<String> inbox = broker.inbox(jobs());
    inbox.tell("a");
    Serving serving = serveHeld(bed.system(), inbox, 1);
    until(() -> started.size() == 1);

    Future<?> closing = Testbed.inBackground(Executors.callable(broker::close));
    release.countDown();
    closing.get();

    assertEquals(Optional.empty(), serving.termination().get().failure());
    awaitEmpty(bed.inbox(jobs()));
  }

  @Test
  void workersThatCannotStartStrandNothing() {
    InboxSpec<String> spec = ONE_TRY;
    Inbox<String> inbox = bed.inbox(spec);
    BrokerConnection connection = bed.connection();
    inbox.tellAll(numbers(5));
    inbox.serve(
        bed.system(),
        ActorSpec.<String>of(
            () -> {
              throw new IOException("no database");
            }),
        2);
    until(() -> workers(connection).getNumAckPending() > 0);

    Map<String, Integer> elsewhere = serveElsewhere(spec);

    awaitEmpty(inbox);
    assertEquals(Set.copyOf(numbers(5)), elsewhere.keySet());
  }

  @Test
  void servingGoesOnAfterItsSupervisorRestartsIt() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    Supervisor app = Supervisor.create(bed.system(), "app", Policy.oneForAll());
    AtomicInteger instances = new AtomicInteger();
    inbox.serve(
        app,
        ActorSpec.<String>of(
            () -> {
              int instance = instances.incrementAndGet();
              return (message, context) ->
                  Delivery.current().reply(Codec.json(Integer.class), instance);
            }),
        1);
    var sibling =
        app.spawn(
            ActorSpec.<String>of(
                () ->
                    (message, context) -> {
                      throw new IOException(message);
                    }));
    assertEquals(1, inbox.ask("a", Codec.json(Integer.class), Testbed.LONG).get());

    sibling.tell("crash");

    until(() -> instances.get() == 2);
    assertEquals(2, inbox.ask("b", Codec.json(Integer.class), Testbed.LONG).get());
  }

  @Test
  void aHandlerOnTheOnlyThreadCanWaitForRoomInAnotherInbox() {
    Inbox<String> first = bed.inbox(jobs());
    Inbox<String> second = bed.inbox(InboxSpec.of("second", Codec.string()).withCapacity(1));
    ActorSystem system = bed.newSystem(1);
    second.serve(
        system, ActorSpec.<String>of(() -> (message, context) -> finished.add(message)), 1);
    first.serve(
        system,
        ActorSpec.<String>of(() -> (message, context) -> second.tell(message))
            .withLane(Lane.shared()),
        2);

    first.tellAll(numbers(20));

    until(() -> Set.copyOf(finished).equals(Set.copyOf(numbers(20))));
  }
}
