package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.failureOf;
import static dev.understudy.nats.Testbed.jobs;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.collect.Iterables;
import dev.understudy.actor.SendResult;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.Publication;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SendingTest {
  @RegisterExtension final Testbed bed = new Testbed();

  @Test
  void aFullInboxRefusesAnOfferAndKeepsWhatItHas() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs().withCapacity(2));
    assertEquals(SendResult.ACCEPTED, inbox.offer("a"));
    assertEquals(SendResult.ACCEPTED, inbox.offer("b"));
    assertEquals(SendResult.FULL, inbox.offer("c"));
    assertEquals(SendResult.FULL, inbox.offer("d", Duration.ofMillis(30)));
    failureOf(inbox.ask("e", Codec.string(), Duration.ofMillis(30)), TimeoutException.class);

    Set<String> handled = ConcurrentHashMap.newKeySet();
    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);
    Testbed.awaitEmpty(inbox);
    assertEquals(Set.of("a", "b"), handled);
  }

  @Test
  void anInterruptEndsAWaitForRoom() {
    Inbox<String> inbox = bed.inbox(jobs().withCapacity(1));
    inbox.tell("a");
    Thread.currentThread().interrupt();
    assertMentions(assertThrows(BrokerException.class, () -> inbox.tell("b")), "interrupted");
    assertTrue(Thread.interrupted());
  }

  @Test
  void closingEndsEveryWaitAndKeepsWhatWasAccepted() throws Exception {
    Broker broker = bed.connect();
    Inbox<String> inbox = broker.inbox(jobs().withCapacity(1));
    CompletableFuture<String> reply = inbox.ask("a", Codec.string(), Testbed.LONG);
    Future<?> waiting = Testbed.inBackground(Executors.callable(() -> inbox.tell("b")));

    broker.close();

    assertMentions(failureOf(reply, BrokerException.class), "closed");
    assertMentions(failureOf(waiting, BrokerException.class), "closed");
    assertEquals(SendResult.CLOSED, inbox.offer("c"));
    failureOf(inbox.ask("d", Codec.string(), Testbed.LONG), BrokerException.class);
    assertEquals(1, bed.inbox(jobs()).size());
  }

  @Test
  void aPublishThatTimesOutIsRepeatedAndStoredOnce() throws Exception {
    BrokerConnection connection = bed.connection();
    InboxStreams streams = new InboxStreams(connection, jobs().streams());
    long before = connection.client().getStatistics().getRequestsSent();
    Publication publication;
    Testbed.signal(bed.server().process(), "STOP");
    try {
      publication = publish(connection, streams, Envelope.create().toHeaders());
      until(() -> connection.client().getStatistics().getRequestsSent() >= before + 2);
    } finally {
      Testbed.signal(bed.server().process(), "CONT");
    }
    assertEquals(1, publication.stored().get());
    assertEquals(1, streams.count(InboxStreams.Part.INBOX));
  }

  @Test
  void onlyAFewLargeMessagesAreUnconfirmedAtATime() {
    Inbox<byte[]> inbox = bed.inbox(InboxSpec.of("jobs", Codec.bytes()).withCapacity(1));
    inbox.tell(new byte[0]);
    AtomicInteger read = new AtomicInteger();
    Iterable<byte[]> large =
        Iterables.transform(
            Iterables.cycle(1_000_000),
            size -> {
              read.incrementAndGet();
              return new byte[size];
            });

    // The first wait for a confirmation ends it.
    Thread.currentThread().interrupt();
    assertThrows(BrokerException.class, () -> inbox.tellAll(large));

    assertTrue(Thread.interrupted());
    assertEquals(5, read.get());
  }

  @Test
  void anIdThatWasRefusedIsNotTakenForADuplicate() throws Exception {
    BrokerConnection connection = bed.connection();
    InboxStreams streams = new InboxStreams(connection, jobs().withCapacity(1).streams());
    Headers refused = Envelope.create().toHeaders();
    assertEquals(1, publish(connection, streams, Envelope.create().toHeaders()).stored().get());
    assertEquals(Publication.FULL, publish(connection, streams, refused).stored().get());
    assertEquals(Publication.FULL, publish(connection, streams, refused).stored().get());
  }

  private static Publication publish(
      BrokerConnection connection, InboxStreams streams, Headers headers) {
    return Publication.start(connection, streams.inboxSubject(), headers, new byte[1], 0);
  }

  @Test
  void aSendGivesUpOnABrokerThatStaysDown() throws Exception {
    Inbox<String> inbox =
        bed.own(Broker.builder(bed.server().url()).sendTimeout(Duration.ofMillis(100)).connect())
            .inbox(jobs());
    bed.killServer();
    assertMentions(
        assertThrows(BrokerException.class, () -> inbox.tell("a")), "may or may not be stored");
    assertMentions(assertThrows(BrokerException.class, bed::connect), "Connection refused");
  }

  @Test
  void aMessageTooLargeIsRefusedAtTheSenderAndTheLargestCanBeDeadLettered() throws Exception {
    bed.restart("max_payload: 4096");
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    String largest = "x".repeat(4096 - Envelope.HEADROOM);
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> inbox.tell(largest + "x")),
        "2049 bytes");
    assertEquals(0, inbox.size());

    inbox.serve(bed.system(), 1, Codec.string(), message -> message.repeat(2));

    assertMentions(
        failureOf(inbox.ask(largest, Codec.string(), Testbed.LONG), RemoteFailureException.class),
        "4096 bytes");
    assertEquals(
        Optional.of(largest), inbox.deadLetters().list().findFirst().orElseThrow().message());
  }

  @Test
  void aSpecTakesTheStoredSettingsOrIsRefused() throws Exception {
    bed.inbox(jobs().withCapacity(2)).tellAll(List.of("a", "b"));
    assertEquals(SendResult.FULL, bed.inbox(jobs()).offer("c"));
    assertMentions(
        assertThrows(IllegalStateException.class, () -> bed.inbox(jobs().withCapacity(1))),
        "exists with capacity 2, but the spec says 1");
    assertMentions(
        assertThrows(
            IllegalStateException.class,
            () -> bed.inbox(jobs().withAckWait(Duration.ofSeconds(1)))),
        "PT5S");
    assertEquals(2, bed.inbox(jobs()).size());
  }

  @Test
  void aStreamThatWouldDiscardWorkIsRefused() {
    StreamConfiguration discardsOld =
        StreamConfiguration.builder()
            .name("understudy-inbox-jobs")
            .subjects("understudy.jobs.inbox")
            .retentionPolicy(RetentionPolicy.WorkQueue)
            .maxMessages(5)
            .build();
    bed.connection().request("add a stream", js -> js.addStream(discardsOld));
    assertMentions(
        assertThrows(IllegalStateException.class, () -> bed.inbox(jobs())), "could discard");
  }

  @Test
  void replicasAreRefusedOnAServerThatWouldLoseWorkWithThem() {
    String version = bed.connection().client().getServerInfo().getVersion();
    assumeTrue(version.startsWith("2.9."), version);
    assertMentions(
        assertThrows(IllegalStateException.class, () -> bed.inbox(jobs().withReplicas(3))),
        "nats-server " + version + " can lose");
    assertEquals(0, bed.inbox(jobs().withReplicas(1)).size());
  }

  @Test
  void manyConnectionsCanCreateOneInboxAtOnce() throws Exception {
    List<Broker> brokers = Stream.generate(bed::connect).limit(4).toList();
    List<Future<SendResult>> sends =
        brokers.stream()
            .map(each -> Testbed.inBackground(() -> each.inbox(jobs()).offer("a")))
            .toList();
    for (Future<SendResult> send : sends) {
      assertEquals(SendResult.ACCEPTED, send.get());
    }
    assertEquals(4, bed.inbox(jobs()).size());
  }
}
