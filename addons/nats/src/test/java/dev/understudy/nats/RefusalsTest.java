package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.failureOf;
import static dev.understudy.nats.Testbed.jobs;
import static dev.understudy.nats.Testbed.numbers;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.pool.MapException;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the server refuses is reported in its own words, and leaves no one waiting. */
class RefusalsTest {
  private static final String PERMISSION = "Permissions Violation";

  @RegisterExtension final Testbed bed = new Testbed();

  private void deny(String action, String subject) throws Exception {
    bed.restart(
        String.format(
            "authorization { users: [{ user: app, permissions { %s { deny: \"%s\" } } }] }%n"
                + "no_auth_user: app",
            action, subject));
  }

  @Test
  void aSendThatIsNotAllowedFailsWithoutWaitingForItsTimeout() throws Exception {
    deny("publish", "understudy.jobs.inbox");
    Broker broker =
        bed.own(Broker.builder(bed.server().url()).sendTimeout(Duration.ofDays(1)).connect());
    Inbox<String> inbox = broker.inbox(jobs());

    assertMentions(assertThrows(BrokerException.class, () -> inbox.tell("a")), PERMISSION);
    assertMentions(
        failureOf(inbox.ask("a", Codec.string(), LONG), BrokerException.class), PERMISSION);
    broker.inbox(InboxSpec.of("allowed", Codec.string())).tell("a");
  }

  @Test
  void anInboxThatMayNotBeCreatedSaysSo() throws Exception {
    deny("publish", "$JS.API.STREAM.CREATE.>");
    assertMentions(assertThrows(BrokerException.class, () -> bed.inbox(jobs())), PERMISSION);
  }

  @Test
  void aUserWhoMayHearNoAnswersIsToldSo() throws Exception {
    deny("subscribe", "_INBOX.>");
    assertMentions(assertThrows(BrokerException.class, () -> bed.inbox(jobs())), PERMISSION);
  }

  @Test
  void aMapThatMayNotPullItsAnswersFails() throws Exception {
    deny("publish", "$JS.API.CONSUMER.MSG.NEXT.>");
    Inbox<String> inbox = bed.inbox(jobs());
    assertMentions(
        assertThrows(MapException.class, () -> inbox.map(numbers(3), Codec.string())), PERMISSION);
  }

  @Test
  void aPoolThatMayNotPullLogsWhy() throws Exception {
    deny("publish", "$JS.API.CONSUMER.MSG.NEXT.>");
    List<String> logged = bed.captureLog();

    bed.inbox(InboxSpec.of("barred", Codec.string()))
        .serve(bed.system(), 1, Codec.string(), text -> text);

    until(
        () ->
            logged.stream()
                .anyMatch(line -> line.matches(".*pull from .*-barred.*" + PERMISSION + ".*")));
  }

  @Test
  void aJobThatMayNotBeAcknowledgedIsNotBlamedOnItsJvm() throws Exception {
    deny("publish", "$JS.ACK.>");
    Inbox<String> inbox =
        bed.inbox(jobs().withAckWait(Duration.ofMillis(500)).withMaxDeliveries(2));
    inbox.tell("a");
    inbox.serve(bed.system(), 1, Codec.string(), text -> text);

    until(() -> inbox.deadLetters().list().anyMatch(dead -> dead.detail().contains(PERMISSION)));
  }

  @Test
  void aCallerThatMayHaveNoConsumerFails() {
    Inbox<String> first = bed.inbox(jobs());
    var connection = bed.connection();
    connection.request(
        "limit",
        js -> {
          var settings = js.getStreamInfo("understudy-replies-jobs").getConfiguration();
          js.deleteStream(settings.getName());
          return js.addStream(StreamConfiguration.builder(settings).maxConsumers(1).build());
        });
    first.serve(bed.system(), 1, Codec.string(), text -> text);
    assertEquals("a", first.ask("a", Codec.string(), LONG).join());

    assertMentions(
        failureOf(bed.inbox(jobs()).ask("b", Codec.string(), LONG), BrokerException.class),
        "maximum consumers");
  }

  @Test
  void anAnswerThatTheStreamRefusesFailsItsAskWithTheReason() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(2));
    bed.changeStream("understudy-replies-jobs", stream -> stream.maximumMessageSize(2000));
    inbox.serve(bed.system(), 1, Codec.string(), text -> text.repeat(3000));

    assertMentions(
        failureOf(inbox.ask("a", Codec.string(), LONG), RemoteFailureException.class),
        "message size exceeds");
    awaitEmpty(inbox);
  }

  @Test
  void aSendToADeletedInboxSaysSo() {
    Inbox<String> inbox =
        bed.own(Broker.builder(bed.server().url()).sendTimeout(Duration.ofMillis(1)).connect())
            .inbox(jobs());
    bed.connection().request("delete", js -> js.deleteStream("understudy-inbox-jobs"));
    assertMentions(assertThrows(BrokerException.class, () -> inbox.tell("a")), "was deleted");
  }

  @Test
  void aServerWithNoRoomForAConnectionSaysSo() throws Exception {
    bed.restart("max_connections: 1");
    bed.connect();
    assertMentions(assertThrows(BrokerException.class, bed::connect), "maximum connections");
  }
}
