package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.actor.Stage.Errand;
import dev.understudy.channel.Channel;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Cycles that the wait graph cannot see end all the same, and a slow receiver is no cycle. */
class StandstillTest {
  @RegisterExtension final Stage stage = new Stage();

  private void impatient() {
    stage.build(builder -> builder.threads(2).patience(Duration.ofMillis(1)));
  }

  /** Returns once the system's clock has passed several looks at a standstill. */
  private void letTimePass() throws Exception {
    CompletableFuture<Object> never =
        stage.spawn("clock").ref.ask(reply -> reply, Duration.ofMillis(200));
    stage.countSent(1);
    resultOf(never.exceptionally(timeout -> timeout));
  }

  @ParameterizedTest
  @CsvSource({
    "future, thread", "future, paused", "future, in place", "timed future, thread",
    "latch, paused", "channel, paused", "kept reply, paused", "poll, thread"
  })
  void receiverThatWaitsForItsSenderLetsItIn(String wait, String sender) throws Exception {
    impatient();
    Puppet receiver = stage.spawn("receiver", 2);
    CompletableFuture<Object> sent = new CompletableFuture<>();
    CountDownLatch latch = new CountDownLatch(1);
    Channel<Object> channel = Channel.bounded(1);
    CompletableFuture<Reply<Object>> kept = new CompletableFuture<>();
    CompletableFuture<Object> answer =
        stage.spawn("keeper").askTo(reply -> context -> kept.complete(reply));
    receiver.run(
        switch (wait) {
          case "future" -> context -> sent.join();
          case "timed future" -> context -> sent.get(1, TimeUnit.HOURS);
          case "latch" -> context -> latch.await();
          case "channel" -> context -> channel.receiver().receive();
          case "kept reply" -> context -> answer.join();
          default ->
              context -> {
                while (!sent.isDone()) {
                  LockSupport.parkNanos(1_000_000);
                }
              };
        });
    Runnable finish =
        () -> {
          sent.complete(true);
          latch.countDown();
          channel.sender().offer(true);
          kept.join().complete(true);
        };
    List<Object> rows = upTo(sender.equals("in place") ? 1_100 : 100);
    Puppet actor = stage.spawn("sender");
    switch (sender) {
      case "thread" -> receiver.tellAll(rows);
      case "paused" -> rows.forEach(row -> actor.run(context -> receiver.tell(row)));
      default -> actor.run(context -> receiver.tellAll(rows));
    }
    actor.perform(context -> finish.run());
    assertEquals(rows, receiver.sync());
  }

  @Test
  void senderThatHoldsTheReceiversLockGetsThrough() throws Exception {
    impatient();
    Puppet receiver = stage.spawn("receiver", 2);
    Object lock = new Object();
    Step locked =
        context -> {
          synchronized (lock) {
            lock.notifyAll();
          }
        };
    synchronized (lock) {
      receiver.run(locked);
      receiver.tellAll(upTo(100));
    }
    assertEquals(upTo(100), receiver.sync());
  }

  @Test
  void threadThatIsTheReceiversLaneGetsThrough() throws Exception {
    impatient();
    ExecutorService ui = Executors.newSingleThreadExecutor();
    Puppet view = stage.spawn("view", spec -> spec.withCapacity(2).withLane(Lane.of(ui)));
    resultOf(ui.submit(() -> view.tellAll(upTo(100))));
    assertEquals(upTo(100), view.sync());
    view.stop();
    ui.shutdown();
  }

  @Test
  void takingAMessageWithdrawsTheExtraRoom() throws Exception {
    stage.build(builder -> builder.patience(Duration.ofMillis(1)).hardLimit(10));
    Puppet slow = stage.spawn("slow", 2);
    Hold first = slow.hold();
    Hold second = stage.newHold();
    slow.run(context -> second.politely());
    Errand<Boolean> sender = Errand.start(() -> upTo(100).stream().allMatch(slow::tell));
    Rig.until(() -> slow.view().backlog() == 2 + 8);
    first.release();
    second.awaitEntered();
    Rig.until(() -> slow.view().backlog() == 2 + 8);
    letTimePass();
    assertEquals(2 + 8, slow.view().backlog(), "two standstills add up to no more than one");
    assertFalse(sender.isDone(), "short of the hard limit, a sender that can wait does");
    second.release();
    assertTrue(resultOf(sender));
    assertEquals(upTo(100), slow.sync());
  }

  @Test
  void receiverThatWaitsForABusyActorIsOnlySlow() throws Exception {
    // A wait of unknown source would be doubted after 60 ms; one for work, after half a minute.
    stage.build(builder -> builder.patience(Duration.ofSeconds(3)));
    Puppet database = stage.spawn("database", Lane.compute());
    Puppet receiver = stage.spawn("receiver", 2);
    Hold query = database.hold(Hold::computing);
    receiver.run(context -> database.ask().join());
    receiver.awaitWaitingOn(database);
    receiver.tellAll(upTo(2));
    Errand<Boolean> sender = Errand.waitingForRoom(() -> receiver.tell(3));
    letTimePass();
    assertEquals(2, receiver.view().backlog());
    query.release();
    assertTrue(resultOf(sender));
  }

  @Test
  void receiverThatIsPausedItselfGetsNoExtraRoom() throws Exception {
    stage.build(builder -> builder.patience(Duration.ofMillis(1)).hardLimit(2));
    Puppet last = stage.spawn("last", 1);
    Puppet middle = stage.spawn("middle", 1);
    Hold hold = last.holdFull();
    middle.run(context -> last.tellAll(upTo(10)));
    Rig.until(() -> last.view().backlog() == 1 + 2);
    middle.awaitWaitingOn(last);
    middle.tell(1);
    Errand<Boolean> sender = Errand.waitingForRoom(() -> middle.tell(2));
    letTimePass();
    assertEquals(1, middle.view().backlog());
    hold.release();
    assertTrue(resultOf(sender));
    middle.sync();
  }

  @Test
  void offerGetsNoExtraRoomAndHoldsUpNobodyWhoDoes() throws Exception {
    impatient();
    Puppet receiver = stage.spawn("receiver", 1);
    Hold hold = receiver.holdFull();
    Errand<SendResult> offer = Errand.waitingForRoom(() -> receiver.offer(3, HOUR));
    assertTrue(receiver.tell(2));
    assertFalse(offer.isDone());
    hold.release();
    assertEquals(SendResult.ACCEPTED, resultOf(offer));
    assertEquals(upTo(3), receiver.sync());
  }

  @Test
  void standstillLeavesRoomForTheActorsOwnSends() throws Exception {
    stage.build(builder -> builder.patience(Duration.ofMillis(1)).hardLimit(8));
    Puppet store = stage.spawn("store", 1);
    Hold hold =
        store.hold(
            held -> {
              held.politely();
              store.tell("own");
            });
    Errand<Boolean> sender = Errand.start(() -> upTo(20).stream().allMatch(store::tell));
    Rig.until(() -> store.view().backlog() == 1 + 6);
    hold.release();
    assertTrue(resultOf(sender));
    assertEquals(21, store.sync().size());
  }

  @Test
  void offerOnTheWayDoesNotHideWhatTheReceiverWaitsFor() throws Exception {
    impatient();
    Puppet store = stage.spawn("store", 1);
    Puppet relay = stage.spawn("relay", 1);
    Hold lock = store.hold();
    upTo(50).forEach(row -> relay.run(context -> store.offer(row, HOUR)));
    lock.release();
    relay.sync();
    assertEquals(upTo(50), store.sync());
  }

  @Test
  void chainedCodeDoesNotStarveTheStageThatItsReceiverJoins() throws Exception {
    stage.build(builder -> builder.threads(2).maxBlockingThreads(2).patience(Duration.ofMillis(1)));
    Puppet writer = stage.spawn("writer", 1);
    CompletableFuture<Object> source = stage.spawn("source").ask();
    Hold hold =
        writer.hold(
            held -> {
              held.politely();
              source.thenApplyAsync(answer -> answer).join();
            });
    CountDownLatch sending = new CountDownLatch(4);
    for (int i = 0; i < 8; i++) {
      CompletableFuture<Void> unused =
          source.thenRunAsync(
              () -> {
                sending.countDown();
                writer.tellAll(upTo(10_000));
              });
    }
    sending.await();
    hold.release();
    Rig.until(() -> writer.view().handled() == 80_001);
    assertEquals(List.of(), stage.events.deadLetters());
  }

  @Test
  void senderOnTheLastThreadIsRefusedRatherThanLeftToHang() throws Exception {
    stage.build(
        builder ->
            builder.threads(1).maxBlockingThreads(1).hardLimit(8).patience(Duration.ofMillis(1)));
    Puppet writer = stage.spawn("writer", 1);
    Hold hold = writer.hold();
    Puppet bystander = stage.spawn("bystander");
    Puppet.Query<Boolean> flood =
        context -> {
          bystander.run(own -> hold.release());
          return upTo(20).stream().allMatch(writer::tell);
        };
    Stage.assertMentions(
        Stage.failureOf(IllegalStateException.class, stage.spawn("sender").begin(flood)),
        "hardLimit");
    assertEquals(upTo(1 + 8), writer.sync());
  }

  @Test
  void senderWaitsForAReceiverThatRunsOnAnotherThreadOfItsExecutor() throws Exception {
    stage.build(builder -> builder.hardLimit(8));
    ExecutorService threads = Executors.newFixedThreadPool(2);
    Puppet writer = stage.spawn("writer", spec -> spec.withCapacity(1).withLane(Lane.of(threads)));
    Puppet sender = stage.spawn("sender", Lane.of(threads));
    Hold hold = writer.hold();
    sender.run(context -> writer.tellAll(upTo(50)));
    sender.awaitWaitingOn(writer);
    hold.release();
    sender.stop();
    assertEquals(upTo(50), writer.sync());
    writer.stop();
    threads.shutdown();
  }

  @Test
  void mailboxThatItsActorHasFilledNearlyToTheLimitStillLetsASenderIn() throws Exception {
    stage.build(builder -> builder.patience(Duration.ofMillis(1)).hardLimit(100));
    Puppet actor = stage.spawn("actor", 1);
    Hold lock =
        actor.hold(
            held -> {
              actor.tellAll(upTo(90));
              held.politely();
            });
    assertTrue(actor.tell(91));
    lock.release();
    assertEquals(upTo(91), actor.sync());
  }
}
