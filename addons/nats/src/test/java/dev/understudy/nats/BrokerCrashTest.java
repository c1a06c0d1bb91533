package dev.understudy.nats;

import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.numbers;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A broker that comes back with a consumer ahead of its stream strands nothing. */
class BrokerCrashTest {
  private static final InboxSpec<String> JOBS = Testbed.jobs().withAckWait(Duration.ofMillis(500));

  @RegisterExtension final Testbed bed = new Testbed();

  /** What a kill at the wrong moment does: the empty stream counts from 1 again. */
  private void restartForgettingTheCountOf(String stream) throws Exception {
    bed.server().close();
    MoreFiles.deleteDirectoryContents(
        bed.directory().resolve("data/jetstream/$G/streams/" + stream + "/msgs"),
        RecursiveDeleteOption.ALLOW_INSECURE);
    bed.restart("");
  }

  @Test
  void messagesThatTheConsumerHasPassedAreDelivered() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    inbox.tellAll(numbers(3));
    Serving first = inbox.serve(bed.system(), 1, Codec.string(), text -> text);
    awaitEmpty(inbox);
    first.close();

    restartForgettingTheCountOf("understudy-inbox-jobs");

    inbox.tellAll(numbers(6));
    Set<String> handled = ConcurrentHashMap.newKeySet();
    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);
    awaitEmpty(inbox);
    assertEquals(Set.copyOf(numbers(6)), handled);
  }

  @Test
  void answersThatTheConsumerHasPassedReachTheirCaller() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    inbox.serve(bed.system(), 1, Codec.string(), text -> text);
    assertEquals(numbers(3), inbox.map(numbers(3), Codec.string()));

    restartForgettingTheCountOf("understudy-replies-jobs");

    assertEquals(numbers(6), inbox.map(numbers(6), Codec.string()));
  }
}
