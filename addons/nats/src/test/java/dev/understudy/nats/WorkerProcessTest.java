package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.numbers;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.SendResult;
import dev.understudy.nats.WorkerJvm.Start;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.pool.MapOptions;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

/** No accepted job goes missing, whatever happens to the worker JVMs or the broker. */
class WorkerProcessTest {
  private static final InboxSpec<String> JOBS = Testbed.jobs().withAckWait(Duration.ofSeconds(1));

  @RegisterExtension final Testbed bed = new Testbed();

  private static List<String> done(List<String> messages) {
    return messages.stream().map(message -> "done" + message).toList();
  }

  private static List<CompletableFuture<String>> askAll(
      Inbox<String> inbox, List<String> messages) {
    return messages.stream().map(message -> inbox.ask(message, Codec.string(), LONG)).toList();
  }

  private static List<String> joinAll(List<CompletableFuture<String>> replies) {
    return replies.stream().map(CompletableFuture::join).toList();
  }

  @Test
  void jobsOfAKilledWorkerRunElsewhereUnderTheSameId() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    List<CompletableFuture<String>> replies = askAll(inbox, numbers(20));
    WorkerJvm victim = new WorkerJvm(bed, 2, ".*");
    until(() -> victim.starts().size() == 2);
    WorkerJvm survivor = new WorkerJvm(bed, 2, "none");

    victim.kill();

    assertEquals(done(numbers(20)), joinAll(replies));
    for (Start lost : victim.starts()) {
      assertTrue(survivor.starts().contains(new Start(lost.message(), lost.id(), 2)));
    }
    awaitEmpty(inbox);
  }

  @Test
  @EnabledOnOs({OS.LINUX, OS.MAC})
  void aFrozenWorkersItemRunsTwiceAndCountsOnce() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    BrokerConnection connection = bed.connection();
    WorkerJvm frozen = new WorkerJvm(bed, 1, ".*");
    List<Long> progress = new CopyOnWriteArrayList<>();
    Future<List<String>> results =
        Testbed.inBackground(
            () ->
                inbox.map(
                    numbers(5), MapOptions.defaults().withProgress(progress::add), Codec.string()));
    until(() -> frozen.starts().size() == 1);
    Testbed.signal(frozen.process, "STOP");

    // Holding the last item keeps the map open until the frozen worker's answer has come as well.
    WorkerJvm other = new WorkerJvm(bed, 2, "4");
    until(() -> answers(connection) >= 4);
    frozen.release();
    Testbed.signal(frozen.process, "CONT");
    until(() -> answers(connection) >= 5);
    other.release();

    assertEquals(done(numbers(5)), results.get());
    assertEquals(List.of(1L, 2L, 3L, 4L, 5L), progress);
    assertTrue(other.starts().contains(new Start("0", frozen.starts().get(0).id(), 2)));
    awaitEmpty(inbox);
  }

  private static long answers(BrokerConnection connection) {
    return connection
        .request("read", js -> js.getStreamInfo("understudy-replies-jobs"))
        .getStreamState()
        .getLastSequence();
  }

  @Test
  void jobsSendsAndResultsSurviveABrokerRestart() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    WorkerJvm worker = new WorkerJvm(bed, 2, "10|11");
    Future<List<String>> results =
        Testbed.inBackground(() -> inbox.map(numbers(500), Codec.string()));
    until(() -> worker.starts().size() >= 12);

    bed.killServer();
    worker.release();
    Future<String> sentMeanwhile =
        Testbed.inBackground(() -> inbox.ask("x", Codec.string(), LONG).get());
    bed.restart("");

    assertEquals(done(numbers(500)), results.get());
    assertEquals("donex", sentMeanwhile.get());
    awaitEmpty(inbox);

    // Again with the inbox empty, and with an orderly stop.
    bed.killServer();
    bed.restart("");
    assertEquals("doney", inbox.ask("y", Codec.string(), LONG).get());
    bed.restart("");
    assertEquals("donez", inbox.ask("z", Codec.string(), LONG).get());
    assertEquals(0, inbox.deadLetters().size());
  }

  @Test
  void aFullInboxHoldsItsSenderBackUntilAWorkerMakesRoom() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS.withCapacity(5));
    Future<?> sender = Testbed.inBackground(Executors.callable(() -> inbox.tellAll(numbers(30))));
    WorkerJvm worker = new WorkerJvm(bed, 2, ".*");
    until(() -> worker.starts().size() == 2 && inbox.size() == 5);
    assertEquals(SendResult.FULL, inbox.offer("refused"));
    assertFalse(sender.isDone());

    worker.release();

    sender.get();
    awaitEmpty(inbox);
    assertEquals(
        Set.copyOf(numbers(30)),
        worker.starts().stream().map(Start::message).collect(Collectors.toSet()));
  }

  @Test
  void aMessageThatKillsItsJvmsIsDeadLetteredAndItsBystandersAreNot() throws Exception {
    Inbox<String> inbox = bed.inbox(JOBS);
    List<CompletableFuture<String>> bystanders = askAll(inbox, numbers(10));
    CompletableFuture<String> poison = inbox.ask("poison", Codec.string(), LONG);
    bystanders = Stream.concat(bystanders.stream(), askAll(inbox, numbers(10)).stream()).toList();

    int deaths = 0;
    while (!poison.isDone()) {
      WorkerJvm worker = new WorkerJvm(bed, 3, "none");
      until(() -> !worker.process.isAlive() || poison.isDone());
      if (!worker.process.isAlive()) {
        assertEquals(9, worker.process.waitFor());
        deaths++;
      }
    }

    // At least: nats-server 2.9 can repeat a delivery as if it were the first.
    assertTrue(deaths >= WorkerJvm.MAX_DELIVERIES, deaths + " deaths");
    Testbed.assertMentions(Testbed.failureOf(poison, RemoteFailureException.class), "ABANDONED");
    assertEquals(done(numbers(10)), joinAll(bystanders.subList(0, 10)));
    assertEquals(done(numbers(10)), joinAll(bystanders.subList(10, 20)));
    awaitEmpty(inbox);
    assertEquals(
        List.of("poison after " + WorkerJvm.MAX_DELIVERIES),
        inbox
            .deadLetters()
            .list()
            .map(dead -> dead.message().orElseThrow() + " after " + dead.deliveries())
            .toList());
  }
}
