package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.jobs;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.serving.Job;
import dev.understudy.nats.serving.TryCounter;
import dev.understudy.nats.stream.InboxStreams;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DeadLettersTest {
  @RegisterExtension final Testbed bed = new Testbed();

  record Point(int x) {}

  @Test
  void aFailingMessageIsTriedToTheLimitThenListedAndReplayedUnderItsId() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(3));
    AtomicBoolean fixed = new AtomicBoolean();
    List<String> seen = new CopyOnWriteArrayList<>();
    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        message -> {
          seen.add(Delivery.current().id() + " " + Delivery.current().count());
          checkState(fixed.get(), "out of\ncheese");
          return null;
        });
    inbox.tell("a");
    awaitEmpty(inbox);

    DeadMessage<String> dead = inbox.deadLetters().list().findFirst().orElseThrow();
    assertEquals(Reason.FAILED, dead.reason());
    assertEquals("java.lang.IllegalStateException: out of\ncheese", dead.detail());
    assertEquals(3, dead.deliveries());
    assertEquals(Optional.of("a"), dead.message());

    fixed.set(true);
    assertTrue(inbox.deadLetters().replay(dead));
    assertFalse(inbox.deadLetters().replay(dead));
    awaitEmpty(inbox);
    assertEquals(Stream.of(1, 2, 3, 1).map(count -> dead.id() + " " + count).toList(), seen);
    assertEquals(0, inbox.deadLetters().size());
  }

  @Test
  void replayingEverythingEndsEvenIfEverythingFailsAgain() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    DeadLetters<String> dead = inbox.deadLetters();
    inbox.serve(
        bed.system(), 2, Codec.json(Integer.class), message -> Integer.valueOf("x" + message));
    inbox.tellAll(Testbed.numbers(5));
    awaitEmpty(inbox);
    DeadMessage<String> third = dead.list().skip(2).findFirst().orElseThrow();
    assertTrue(dead.discard(third));
    assertFalse(dead.discard(third));

    assertEquals(4, dead.list().filter(dead::replay).count());

    awaitEmpty(inbox);
    assertEquals(4, dead.size());
    DeadLetters<String> others = bed.inbox(InboxSpec.of("other", Codec.string())).deadLetters();
    assertThrows(IllegalArgumentException.class, () -> others.discard(third));
  }

  @Test
  void anExceptionThatCannotBePrintedIsNamed() {
    class Unprintable extends Exception {
      private static final long serialVersionUID = 1;

      @Override
      public String getLocalizedMessage() {
        throw new IllegalStateException();
      }
    }
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        message -> {
          throw new Unprintable();
        });
    inbox.tell("a");

    awaitEmpty(inbox);
    assertEquals(
        List.of(Unprintable.class.getName()),
        inbox.deadLetters().list().map(DeadMessage::detail).toList());
  }

  @Test
  void aLetterFromADeletedInboxDoesNotStandForItsSuccessor() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    DeadLetters<String> dead = inbox.deadLetters();
    inbox.serve(bed.system(), 1, Codec.json(Integer.class), Integer::valueOf);
    inbox.tell("old");
    awaitEmpty(inbox);
    DeadMessage<String> old = dead.list().findFirst().orElseThrow();
    bed.connection().request("delete", js -> js.deleteStream("understudy-dead-jobs"));
    bed.inbox(jobs()).tell("new");
    awaitEmpty(inbox);

    assertFalse(dead.discard(old));
    assertFalse(dead.replay(old));

    assertEquals(List.of(Optional.of("new")), dead.list().map(DeadMessage::message).toList());
  }

  @Test
  void whatCannotBeDecodedIsDeadLetteredWithTheReasonAndItsBytes() throws Exception {
    Inbox<Point> inbox = bed.inbox(InboxSpec.of("jobs", Codec.json(Point.class)));
    var stranger = bed.connection().client().jetStream();
    stranger.publish("understudy.jobs.inbox", "no envelope".getBytes(UTF_8));
    stranger.publish(
        "understudy.jobs.inbox",
        Envelope.create().toHeaders().put("Understudy-Format", "2"),
        new byte[0]);
    CompletableFuture<Point> reply =
        bed.inbox(InboxSpec.of("jobs", Codec.string()))
            .ask("{\"x\":[]}", Codec.json(Point.class), Testbed.LONG);

    inbox.serve(bed.system(), 1, Codec.json(Point.class), point -> point);

    Testbed.assertMentions(Testbed.failureOf(reply, RemoteFailureException.class), "UNREADABLE");
    assertEquals(
        new Point(1), inbox.ask(new Point(1), Codec.json(Point.class), Testbed.LONG).get());
    awaitEmpty(inbox);
    List<DeadMessage<Point>> dead = inbox.deadLetters().list().toList();
    assertEquals(
        List.of("no envelope", "", "{\"x\":[]}"),
        dead.stream().map(each -> new String(each.bytes(), UTF_8)).toList());
    List<String> reasons = List.of("no Understudy-Format", "has format 2", "Cannot deserialize");
    for (int i = 0; i < reasons.size(); i++) {
      assertEquals(Reason.UNREADABLE, dead.get(i).reason());
      assertTrue(dead.get(i).detail().contains(reasons.get(i)), dead.get(i).detail());
      assertEquals(Optional.empty(), dead.get(i).message());
    }
  }

  @Test
  void aMessageStaysInTheInboxWhileItsDeadLetterCannotBeStored() {
    Inbox<String> inbox =
        bed.inbox(jobs().withMaxDeliveries(1).withAckWait(Duration.ofMillis(500)));
    BrokerConnection connection = bed.connection();
    bed.changeStream("understudy-dead-jobs", stream -> stream.maximumMessageSize(1));
    inbox.serve(bed.system(), 1, Codec.json(Integer.class), Integer::valueOf);
    inbox.tell("x");
    until(() -> redelivered(connection));
    assertEquals(1, inbox.size());

    bed.changeStream("understudy-dead-jobs", stream -> stream.maximumMessageSize(-1));

    awaitEmpty(inbox);
    DeadMessage<String> dead = inbox.deadLetters().list().findFirst().orElseThrow();
    assertEquals(Optional.of("x"), dead.message());
    assertEquals(Reason.FAILED, dead.reason());
  }

  @Test
  void decodingARepeatedMessageCountsAsATryUntilItReturns() throws Exception {
    BrokerConnection connection = bed.connection();
    InboxStreams streams = new InboxStreams(connection, jobs().streams());
    bed.inbox(jobs()).tell("a");
    var first =
        connection
            .client()
            .jetStream()
            .getConsumerContext(streams.stream(InboxStreams.Part.INBOX), InboxStreams.WORKERS)
            .next();
    TryCounter tries = new TryCounter(connection, streams);
    tries.record(new Job(first, streams.era()), 0).get();
    first.nak();
    List<Integer> whileDecoding = new CopyOnWriteArrayList<>();
    Codec<String> watched =
        new Codec<>() {
          @Override
          public byte[] encode(String value) {
            return value.getBytes(UTF_8);
          }

          @Override
          public String decode(byte[] bytes) {
            whileDecoding.add(tries.before(new Job(first, streams.era())));
            return "";
          }
        };
    List<Integer> counts = new CopyOnWriteArrayList<>();
    Inbox<String> inbox = bed.inbox(InboxSpec.of("jobs", watched).withMaxDeliveries(1));

    inbox.serve(
        bed.system(), 1, Codec.json(Boolean.class), text -> counts.add(Delivery.current().count()));

    awaitEmpty(inbox);
    assertEquals(List.of(1), whileDecoding);
    assertEquals(List.of(1), counts);
  }

  private static boolean redelivered(BrokerConnection connection) {
    return connection
            .request(
                "read", js -> js.getConsumerInfo("understudy-inbox-jobs", InboxStreams.WORKERS))
            .getRedelivered()
        > 0;
  }
}
