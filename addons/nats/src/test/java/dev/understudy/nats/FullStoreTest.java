package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.nats.DeadMessage.Reason;
import io.nats.client.JetStream;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FullStoreTest {
  private static final String SERVER_LIMIT = "jetstream { store_dir: data, max_file_store: 2MB }";
  private static final String ACCOUNT_LIMIT =
      """
      accounts { app { users: [{ user: app }], jetstream { max_file: 2MB } } }
      no_auth_user: app
      """;
  private static final InboxSpec<byte[]> SCANS =
      InboxSpec.of("scans", Codec.bytes())
          .withAckWait(Duration.ofSeconds(2))
          .withBackoff(Duration.ZERO, Duration.ZERO);

  @RegisterExtension final Testbed bed = new Testbed();

  /** Returns how many were accepted. */
  private static long fill(Inbox<byte[]> inbox) {
    BrokerException refusal =
        assertThrows(
            BrokerException.class,
            () -> Stream.generate(() -> new byte[100_000]).limit(40).forEach(inbox::tell));
    assertMentions(refusal, "storage of the server or the account is full");
    return inbox.size();
  }

  /** As another application would, down to the last bytes. */
  private void fillFromElsewhere() throws Exception {
    var connection = bed.connection();
    connection.request(
        "add", js -> js.addStream(StreamConfiguration.builder().name("other").build()));
    JetStream other = connection.client().jetStream();
    for (int size : new int[] {500_000, 10_000, 100, 0}) {
      assertThrows(
          JetStreamApiException.class,
          () -> {
            for (int i = 0; i < 1000; i++) {
              other.publish("other", new byte[size]);
            }
          });
    }
  }

  @Test
  void answersReachTheirCallerThoughNothingCanBeStored() throws Exception {
    bed.restart(SERVER_LIMIT);
    Inbox<byte[]> inbox = bed.inbox(SCANS);
    List<CompletableFuture<String>> answers =
        Stream.generate(() -> inbox.ask(new byte[1], Codec.string(), LONG)).limit(5).toList();
    fillFromElsewhere();
    String answer = "x".repeat(200_000);

    inbox.serve(bed.system(), 2, Codec.string(), scan -> answer);

    for (CompletableFuture<String> each : answers) {
      assertEquals(answer, each.get());
    }
    awaitEmpty(inbox);
  }

  @Test
  void asksWhoseCallerHasGoneAreDrained() throws Exception {
    bed.restart(SERVER_LIMIT);
    try (Broker caller = bed.connect()) {
      Inbox<byte[]> inbox = caller.inbox(SCANS);
      until(() -> inbox.ask(new byte[100_000], Codec.string(), LONG).isDone() || isFull(inbox));
    }
    Inbox<byte[]> inbox = bed.inbox(SCANS);

    inbox.serve(bed.system(), 2, Codec.string(), scan -> "done");

    awaitEmpty(inbox);
    assertEquals(0, inbox.deadLetters().size());
  }

  private static boolean isFull(Inbox<byte[]> inbox) {
    try {
      inbox.tell(new byte[0]);
      return false;
    } catch (BrokerException full) {
      return true;
    }
  }

  @Test
  void failingJobsMoveToTheDeadLettersOfAFullServer() throws Exception {
    failAll(SERVER_LIMIT);
  }

  @Test
  void failingJobsMoveToTheDeadLettersOfAFullAccount() throws Exception {
    failAll(ACCOUNT_LIMIT);
  }

  private void failAll(String limit) throws Exception {
    bed.restart(limit);
    Inbox<byte[]> inbox = bed.inbox(SCANS.withMaxDeliveries(2));
    long accepted = fill(inbox);

    inbox.serve(
        bed.system(),
        4,
        Codec.string(),
        scan -> {
          throw new IOException("unreadable scan");
        });

    awaitEmpty(inbox);
    assertEquals(
        Collections.nCopies((int) accepted, Reason.FAILED),
        inbox.deadLetters().list().map(DeadMessage::reason).toList());
  }

  @Test
  void aRetryRunsThoughItCannotBeCounted() throws Exception {
    bed.restart(SERVER_LIMIT);
    Inbox<byte[]> inbox = bed.inbox(SCANS);
    inbox.tell(new byte[1]);
    fillFromElsewhere();
    AtomicInteger runs = new AtomicInteger();

    inbox.serve(bed.system(), 1, Codec.json(Integer.class), scan -> 1 / runs.getAndIncrement());

    awaitEmpty(inbox);
    assertEquals(0, inbox.deadLetters().size());
  }

  @Test
  void aDeadLetterCanBeReplayed() throws Exception {
    bed.restart(SERVER_LIMIT);
    Inbox<byte[]> inbox = bed.inbox(SCANS.withMaxDeliveries(1));
    inbox.tell(new byte[400_000]);
    AtomicInteger runs = new AtomicInteger();
    inbox.serve(bed.system(), 1, Codec.json(Integer.class), scan -> 1 / runs.getAndIncrement());
    awaitEmpty(inbox);
    fillFromElsewhere();

    assertEquals(1, inbox.deadLetters().list().filter(inbox.deadLetters()::replay).count());

    awaitEmpty(inbox);
    assertEquals(2, runs.get());
  }
}
