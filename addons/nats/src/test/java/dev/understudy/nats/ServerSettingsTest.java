package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.jobs;
import static dev.understudy.nats.Testbed.numbers;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.SendResult;
import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.api.DiscardPolicy;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Limits of the server, and settings that an operator changes while pools and senders run. */
class ServerSettingsTest {
  @RegisterExtension final Testbed bed = new Testbed();

  private final List<String> started = new CopyOnWriteArrayList<>();

  @Test
  void aMapKeepsWithinTheServersLimits() throws Exception {
    bed.restart(
        "jetstream { store_dir: data, limits { max_request_batch: 3, max_ack_pending: 9 } }");
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.serve(bed.system(), 8, Codec.string(), text -> text);
    assertEquals(numbers(100), inbox.map(numbers(100), Codec.string()));
  }

  @Test
  void aPoolFollowsNewLimitsOnItsPulls() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.serve(bed.system(), 8, Codec.string(), text -> text);
    assertEquals(numbers(20), inbox.map(numbers(20), Codec.string()));

    bed.changeWorkers(workers -> workers.maxBatch(2).maxBytes(1000).maxExpires(50));

    List<String> items = List.of("small", "x".repeat(5000), "small too");
    assertEquals(items, inbox.map(items, Codec.string()));
    assertEquals(numbers(20), inbox.map(numbers(20), Codec.string()));
  }

  @Test
  void aRunningJobIsKeptAliveUnderAShorterAckWait() {
    CountDownLatch release = new CountDownLatch(1);
    Inbox<String> inbox = bed.inbox(jobs().withAckWait(Duration.ofHours(1)));
    inbox.tell("long");
    inbox.serve(
        bed.system(),
        2,
        Codec.string(),
        job -> {
          started.add(job);
          release.await();
          return job;
        });
    until(() -> !started.isEmpty());
    BrokerConnection connection = bed.connection();

    bed.changeWorkers(workers -> workers.ackWait(Duration.ofSeconds(4)));

    await().atMost(LONG).during(Duration.ofSeconds(5)).until(() -> deliveries(connection) == 1);
    release.countDown();
    awaitEmpty(inbox);
  }

  @Test
  void aSenderRefusesWhileTheStreamWouldDiscardWork() {
    Inbox<String> inbox = bed.inbox(jobs());

    bed.changeStream("understudy-inbox-jobs", stream -> stream.discardPolicy(DiscardPolicy.Old));
    until(() -> refusal(inbox).contains("could discard accepted work"));

    bed.changeStream("understudy-inbox-jobs", stream -> stream.discardPolicy(DiscardPolicy.New));
    until(() -> refusal(inbox).isEmpty());
  }

  private static String refusal(Inbox<String> inbox) {
    try {
      inbox.tell("a");
      return "";
    } catch (BrokerException e) {
      return e.getMessage();
    }
  }

  @Test
  void aSenderFollowsANewCapacity() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs().withCapacity(1));
    inbox.tell("a");
    bed.changeStream("understudy-inbox-jobs", stream -> stream.maxMessages(2));
    assertEquals(SendResult.ACCEPTED, inbox.offer("b"));
    assertEquals(SendResult.FULL, inbox.offer("c"));
  }

  @Test
  void smallMessagesDoNotDrawAFloodOfLargeOnes() {
    Inbox<byte[]> inbox = bed.inbox(InboxSpec.of("jobs", Codec.bytes()));
    inbox.tellAll(Collections.nCopies(20, new byte[1]));
    inbox.tellAll(Collections.nCopies(30, new byte[1_000_000]));
    BrokerConnection connection = bed.connection();
    List<Long> ahead = new CopyOnWriteArrayList<>();
    Codec<byte[]> watched =
        new Codec<>() {
          @Override
          public byte[] encode(byte[] value) {
            return value;
          }

          @Override
          public byte[] decode(byte[] bytes) {
            if (bytes.length > 1) {
              ahead.add(deliveries(connection) - 20 - ahead.size());
            }
            return bytes;
          }
        };

    bed.inbox(InboxSpec.of("jobs", watched)).serve(bed.system(), 60, Codec.string(), any -> null);

    awaitEmpty(inbox);
    assertTrue(Collections.max(ahead) <= 9, ahead.toString());
  }

  @Test
  void whatAFrozenBrokerSendsUnaskedGoesBackUncounted() throws Exception {
    InboxSpec<String> spec = jobs().withMaxDeliveries(1);
    CountDownLatch release = new CountDownLatch(1);
    Inbox<String> inbox = bed.inbox(spec);
    BrokerConnection connection = bed.connection();
    // What the repeats of a pull amount to, once the broker reads them: more than was asked for.
    var pulls = connection.client().subscribe("$JS.API.CONSUMER.MSG.NEXT.>");
    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        job -> {
          started.add(job);
          release.await();
          return job;
        });
    var pull = pulls.nextMessage(LONG);
    inbox.tellAll(numbers(3));
    until(() -> !started.isEmpty());
    connection.client().publish(pull.getSubject(), pull.getReplyTo(), "2".getBytes(UTF_8));
    until(() -> deliveries(connection) == 3);

    bed.connect().inbox(spec).serve(bed.newSystem(1), 1, Codec.json(Boolean.class), started::add);

    until(() -> inbox.size() == 1);
    assertEquals(Set.copyOf(numbers(3)), Set.copyOf(started));
    release.countDown();
  }

  private static long deliveries(BrokerConnection connection) {
    return connection
        .request("read", js -> js.getConsumerInfo("understudy-inbox-jobs", "workers"))
        .getDelivered()
        .getConsumerSequence();
  }
}
