package dev.understudy.nats;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.api.MessageInfo;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Pins what format 1 stores apart from the envelope. Brokers have it on disk: never edit these. */
class InboxStreamsTest {
  @RegisterExtension final Testbed bed = new Testbed();

  @Test
  void anInboxIsFourStreamsAndOneConsumer() {
    bed.inbox(InboxSpec.of("jobs", Codec.string()));
    BrokerConnection connection = bed.connection();
    assertEquals(
        List.of(
            "understudy-dead-jobs [understudy.jobs.dead] limits new -1 PT0S",
            "understudy-inbox-jobs [understudy.jobs.inbox] workqueue new 100000 PT0S",
            "understudy-replies-jobs [understudy.jobs.replies.*] workqueue new -1 PT24H",
            "understudy-tries-jobs [understudy.jobs.tries.*] limits old -1 PT24H"),
        connection.request("list", js -> js.getStreams()).stream()
            .map(info -> info.getConfiguration())
            .map(
                stream ->
                    String.format(
                        "%s %s %s %s %s %s",
                        stream.getName(),
                        stream.getSubjects(),
                        stream.getRetentionPolicy(),
                        stream.getDiscardPolicy(),
                        stream.getMaxMsgs(),
                        stream.getMaxAge()))
            .sorted()
            .toList());
    assertEquals(
        List.of("workers"),
        connection.request("list", js -> js.getConsumerNames("understudy-inbox-jobs")));
  }

  @Test
  void triesAreStoredUnderTheMessagesNumberAndTime() {
    Inbox<String> inbox = bed.inbox(Testbed.jobs().withMaxDeliveries(2));
    BrokerConnection connection = bed.connection();
    inbox.tell("x");
    Instant time =
        connection
            .request("read", js -> js.getMessage("understudy-inbox-jobs", 1))
            .getTime()
            .toInstant();

    inbox.serve(bed.system(), 1, Codec.json(Integer.class), Integer::valueOf);

    Testbed.awaitEmpty(inbox);
    String subject = "understudy.jobs.tries.1-" + time.getEpochSecond() + "-" + time.getNano();
    MessageInfo tries =
        connection.request("read", js -> js.getLastMessage("understudy-tries-jobs", subject));
    assertEquals("2", new String(tries.getData(), US_ASCII));
  }
}
