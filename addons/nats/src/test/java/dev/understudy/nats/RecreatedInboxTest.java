package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.jobs;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A new stream counts from 1 again, so its first message has the number of the old one's. */
class RecreatedInboxTest {
  @RegisterExtension final Testbed bed = new Testbed();

  private final CountDownLatch release = new CountDownLatch(1);
  private final List<String> started = new CopyOnWriteArrayList<>();

  private Serving startOldJob(int workers) {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.tell("old");
    Serving serving =
        inbox.serve(
            bed.system(),
            workers,
            Codec.string(),
            job -> {
              started.add(job);
              if (job.equals("old")) {
                release.await();
              }
              return job;
            });
    until(() -> started.contains("old"));
    return serving;
  }

  private void deleteTheStream() {
    bed.connection().request("delete", js -> js.deleteStream("understudy-inbox-jobs"));
  }

  private Inbox<String> sendAnew() {
    Inbox<String> inbox = bed.connect().inbox(jobs());
    inbox.tell("new");
    return inbox;
  }

  @Test
  void anOldJobLeavesTheMessageOfAStreamThatWasDeletedAndMadeAnew() throws Exception {
    Serving serving = startOldJob(1);
    deleteTheStream();
    Inbox<String> inbox = sendAnew();
    serving.stop();

    release.countDown();
    serving.termination().get();

    assertEquals("new", handleAll(inbox));
  }

  @Test
  void anOldJobLeavesTheMessageOfABrokerThatLostItsData() throws Exception {
    Serving serving = startOldJob(1);
    Inbox<String> old = bed.inbox(jobs());
    bed.restartEmpty();
    Inbox<String> inbox = sendAnew();
    old.tell("reconnected");
    serving.stop();

    release.countDown();
    serving.termination().get();

    assertEquals("new,reconnected", handleAll(inbox));
  }

  @Test
  void aNewMessageIsNotTakenForACopyOfTheOldJob() {
    startOldJob(2);
    deleteTheStream();

    awaitEmpty(sendAnew());

    assertEquals(List.of("old", "new"), started);
    release.countDown();
  }

  @Test
  void aJobThatOutlastsARestartIsStillAcknowledged() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs().withAckWait(Testbed.LONG.multipliedBy(10)));
    inbox.tell("old");
    inbox.serve(
        bed.system(),
        1,
        Codec.string(),
        job -> {
          started.add(job);
          release.await();
          return job;
        });
    until(() -> !started.isEmpty());
    bed.restart("");

    release.countDown();

    awaitEmpty(bed.connect().inbox(InboxSpec.of("jobs", Codec.string())));
  }

  @Test
  void withdrawingAnOldItemLeavesTheNewMessage() throws Exception {
    Inbox<String> old = bed.inbox(jobs());
    Stream<String> results = old.mapStream(Stream.of("old"), 1, Codec.string());
    Future<?> consumer = Testbed.inBackground(results::toList);
    until(() -> old.size() == 1);
    deleteTheStream();
    Inbox<String> inbox = sendAnew();

    results.close();

    consumer.get();
    assertEquals("new", handleAll(inbox));
  }

  private String handleAll(Inbox<String> inbox) {
    List<String> handled = new CopyOnWriteArrayList<>();
    inbox.serve(bed.newSystem(1), 1, Codec.json(Boolean.class), handled::add);
    awaitEmpty(inbox);
    return String.join(",", handled);
  }
}
