package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.actor.Stage.Errand;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackpressureTest {
  @RegisterExtension final Stage stage = new Stage();

  @Test
  void applicationThreadsWaitForRoomAndEnterInTurn() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    Hold hold = actor.holdFull();
    Errand<Boolean> tell = Errand.waitingForRoom(() -> actor.tell(2));
    Errand<SendResult> offer = Errand.waitingForRoom(() -> actor.offer(3, HOUR));
    Errand<Object> ask = Errand.waitingForRoom(() -> actor.ask().get());
    assertEquals(1, actor.view().backlog());
    hold.release();
    assertTrue(resultOf(tell));
    assertEquals(SendResult.ACCEPTED, resultOf(offer));
    assertEquals(Puppet.ANSWER, resultOf(ask));
    assertEquals(List.of(1, 2, 3, Puppet.ANSWER), actor.seen());
  }

  @Test
  void closingRefusesWaitingSendersWhileTheHandlerStillRuns() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    actor.holdFull();
    Errand<Boolean> tell = Errand.waitingForRoom(() -> actor.tell(2));
    Errand<SendResult> offer = Errand.waitingForRoom(() -> actor.offer(3, HOUR));
    Errand<Object> ask =
        Errand.waitingForRoom(() -> actor.ask().exceptionally(cause -> cause).join());
    actor.ref.stop();
    assertFalse(resultOf(tell));
    assertEquals(SendResult.CLOSED, resultOf(offer));
    assertMentions(resultOf(ask), "AskException", "closed");
    assertEquals(List.of(Reason.CLOSED, Reason.CLOSED), stage.deadLetterReasons());
  }

  @Test
  void interruptEndsTheWaitAndStaysSet() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    actor.holdFull();
    Errand<Boolean> tell = Errand.waitingForRoom(() -> !actor.tell(2) && Thread.interrupted());
    Errand<Boolean> ask =
        Errand.waitingForRoom(() -> actor.ask().isCompletedExceptionally() && Thread.interrupted());
    Errand<SendResult> offer = Errand.waitingForRoom(() -> actor.offer(3, HOUR));
    Stream.of(tell, ask, offer).forEach(errand -> errand.thread.interrupt());
    assertTrue(resultOf(tell));
    assertTrue(resultOf(ask));
    assertMentions(failureOf(InterruptedException.class, offer), "/actor");
    assertEquals(List.of(Reason.INTERRUPTED, Reason.INTERRUPTED), stage.deadLetterReasons());
  }

  @Test
  void timeoutsCoverTheWaitForRoom() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    actor.holdFull();
    Duration brief = Duration.ofMillis(10);
    assertMentions(failureOf(TimeoutException.class, actor.ask(brief)), "/actor", "PT0.01S");
    assertEquals(SendResult.FULL, actor.offer(2, brief));
    assertEquals(SendResult.FULL, actor.offer(2, Duration.ZERO));
    assertEquals(SendResult.FULL, stage.spawn("sender").call(context -> actor.offer(2, brief)));
    assertEquals(List.of(Reason.EXPIRED), stage.deadLetterReasons());
  }

  @Test
  void handlerOverdrawsAndThenGetsNothingUntilThereIsRoom() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    Puppet sender = stage.spawn("sender");
    Hold hold = slow.holdFull();
    sender.perform(
        context -> {
          slow.tellAll(List.of(2, 3));
          context.after(Duration.ZERO, "tick");
        });
    sender.tell("next");
    sender.awaitWaitingOn(slow);
    Rig.until(
        () ->
            stage.services().lanes().runners().stream().filter(r -> r.call() != null).count() == 1);
    assertEquals(3, slow.view().backlog());
    assertEquals(List.of(), sender.seen());
    hold.release();
    sender.awaitSeen(2);
    assertEquals(upTo(3), slow.sync());
  }

  @Test
  void senderThatOwesTwoMailboxesWaitsForBoth() throws Exception {
    Puppet first = stage.spawn("first", 1);
    Puppet second = stage.spawn("second", 1);
    Puppet sender = stage.spawn("sender");
    Hold firstHold = first.holdFull();
    Hold secondHold = second.holdFull();
    sender.perform(context -> List.of(first, second).forEach(actor -> actor.tell(2)));
    sender.tell("next");
    firstHold.release();
    sender.awaitWaitingOn(second);
    assertEquals(List.of(), sender.seen());
    secondHold.release();
    sender.awaitSeen(1);
  }

  @Test
  void pressureSpreadsUpstreamToTheApplication() throws Exception {
    Puppet last = stage.spawn("last", 1);
    Puppet middle = stage.spawn("middle", 1);
    Puppet first = stage.spawn("first", 1);
    Hold hold = last.hold();
    Errand<Boolean> source =
        Errand.start(
            () ->
                upTo(100).stream()
                    .allMatch(n -> first.tell((Step) a -> middle.run(b -> last.tell(n)))));
    middle.awaitWaitingOn(last);
    first.awaitWaitingOn(middle);
    assertEquals(2, last.view().backlog());
    assertFalse(source.isDone());
    hold.release();
    assertTrue(resultOf(source));
    last.awaitSeen(100);
    assertEquals(upTo(100), last.seen());
  }

  private Puppet pausedOn(Puppet full) throws Exception {
    Puppet sender = stage.spawn("sender");
    sender.perform(context -> full.tell("overdraft"));
    sender.awaitWaitingOn(full);
    return sender;
  }

  @Test
  void pausedSenderRunsOnWhenTheReceiverIsStopped() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    slow.holdFull();
    Puppet sender = pausedOn(slow);
    sender.tell("next");
    slow.ref.stop();
    assertEquals(List.of("next"), sender.sync());
  }

  @Test
  void pausedSenderRunsOnWhenTheReceiverFailsForGood() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    Hold hold =
        slow.hold(
            held -> {
              held.politely();
              throw new IOException();
            });
    slow.tell(1);
    Puppet sender = pausedOn(slow);
    sender.tell("next");
    hold.release();
    assertEquals(List.of("next"), sender.sync());
    slow.exit();
    assertEquals(List.of(1, "overdraft"), stage.deadLetterMessages());
  }

  @Test
  void pausedSenderCanBeStopped() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    slow.holdFull();
    assertEquals(Exit.Reason.STOPPED, pausedOn(slow).stop().reason());
    Puppet withMail = pausedOn(slow);
    withMail.tell("queued");
    withMail.ref.stop(Duration.ZERO);
    assertEquals(Exit.Reason.DEADLINE, withMail.exit().reason());
    assertEquals(List.of("queued"), stage.deadLetterMessages());
  }

  @Test
  void pauseOutlastsARestart() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    Hold hold = slow.holdFull();
    Puppet sender = Keeper.restarted(stage, spec -> spec);
    sender.run(
        context -> {
          slow.tell(2);
          throw new IOException();
        });
    sender.tell("next");
    Rig.until(() -> sender.view().restarts() == 1);
    sender.awaitWaitingOn(slow);
    assertEquals(List.of(), sender.seen());
    hold.release();
    sender.awaitSeen(1);
  }

  @Test
  void floodingHandlerWaitsInPlaceWhileOthersRun() throws Exception {
    stage.build(builder -> builder.threads(1));
    Puppet slow = stage.spawn("slow", 4);
    Puppet flooder = stage.spawn("flooder");
    Hold hold = slow.hold();
    flooder.run(context -> slow.tellAll(upTo(20_000)));
    flooder.awaitWaitingOn(slow);
    assertEquals(4 + 1_024, slow.view().backlog());
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("bystander").ask()));
    hold.release();
    flooder.sync();
    assertEquals(upTo(20_000), slow.sync());
  }

  @Test
  void quickReceiverDoesNotRenewTheAllowanceAtASlowOne() throws Exception {
    Puppet slow = stage.spawn("slow", 4);
    Puppet quick = stage.spawn("quick", 1);
    Puppet flooder = stage.spawn("flooder");
    Hold hold = slow.hold();
    Hold briefly = quick.hold();
    flooder.run(
        context -> {
          slow.tellAll(upTo(1_000));
          quick.tellAll(upTo(20_000));
          slow.tellAll(upTo(1_000));
        });
    Rig.until(() -> flooder.view().waitingOn().isPresent());
    briefly.release();
    flooder.awaitWaitingOn(slow);
    assertEquals(1_000, slow.view().backlog());
    hold.release();
    flooder.sync();
    assertEquals(2_000, slow.sync().size());
    assertEquals(upTo(20_000), quick.sync());
  }

  @Test
  void deadlineEndsAWaitInPlaceAndTheSendsOverdraw() throws Exception {
    Puppet slow = stage.spawn("slow", 4);
    Puppet flooder = stage.spawn("flooder");
    slow.hold();
    flooder.run(context -> slow.tellAll(upTo(5_000)));
    flooder.awaitWaitingOn(slow);
    flooder.ref.stop(Duration.ZERO);
    flooder.exit();
    Rig.until(() -> slow.view().backlog() == 5_000);
  }

  @Test
  void manySendersOnOneThreadAllGetThroughATinyMailbox() throws Exception {
    AtomicInteger threads = new AtomicInteger();
    stage.build(builder -> builder.threads(1));
    stage
        .services()
        .threads()
        .startWith(
            thread -> {
              threads.incrementAndGet();
              thread.start();
            });
    Puppet sink = stage.spawn("sink", 4);
    AtomicInteger deepest = new AtomicInteger();
    for (int i = 0; i < 100; i++) {
      stage
          .spawn("sender-" + i)
          .run(
              new Step() {
                private int left = 1_000;

                @Override
                public void run(Context<Object> context) {
                  sink.tell(left);
                  deepest.accumulateAndGet(sink.cell().backlog(), Math::max);
                  if (--left > 0) {
                    stage.countSent(1);
                    context.self().tell(this);
                  }
                }
              });
    }
    Rig.until(() -> sink.view().handled() == 100_000);
    assertEquals(1, threads.get());
    assertTrue(deepest.get() <= 4 + 100, "one overdraft for each sender, got " + deepest);
  }

  @Test
  void moreFloodingHandlersThanTheThreadCapAllFinish() throws Exception {
    stage.build(builder -> builder.threads(1).maxBlockingThreads(2));
    Puppet sink = stage.spawn("sink", 4);
    for (int i = 0; i < 12; i++) {
      stage.spawn("flooder-" + i).run(context -> sink.tellAll(upTo(5_000)));
    }
    Rig.until(() -> sink.view().handled() == 60_000);
    int workers = stage.services().lanes().runners().size();
    assertTrue(workers <= 3, workers + " workers");
  }

  @Test
  void floodOnAThreadThatCannotBeReplacedOverdraws() throws Exception {
    Lane pinned = Lane.pinned(1);
    Puppet sink = stage.spawn("sink", spec -> spec.withCapacity(4).withLane(pinned));
    stage.spawn("flooder", pinned).perform(context -> sink.tellAll(upTo(5_000)));
    assertEquals(upTo(5_000), sink.sync());
  }

  @Test
  void overdrawingActorsDoNotStarveAWaitingThread() throws Exception {
    Puppet sink = stage.spawn("sink", 1);
    AtomicBoolean done = new AtomicBoolean();
    for (int i = 0; i < 8; i++) {
      SchedulingTest.keepBusy(stage.spawn("sender-" + i), done, () -> sink.run(context -> {}));
    }
    try {
      assertTrue(resultOf(Errand.start(() -> upTo(100).stream().allMatch(sink::tell))));
    } finally {
      done.set(true);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"tell", "offer", "actor"})
  void selfSendsDoNotStarveAWaitingSender(String how) throws Exception {
    Puppet printer = stage.spawn("printer", 2);
    AtomicBoolean ready = new AtomicBoolean();
    Step job =
        new Step() {
          @Override
          public void run(Context<Object> context) {
            if (!ready.get()) {
              printer.run(this);
            }
          }
        };
    Puppet sender = stage.spawn("sender");
    for (int i = 0; i <= 8; i++) {
      Step step = i < 8 ? job : context -> ready.set(true);
      switch (how) {
        case "tell" -> printer.run(step);
        case "offer" -> assertEquals(SendResult.ACCEPTED, printer.offer(step, HOUR));
        default -> sender.run(context -> printer.run(step));
      }
    }
    Rig.until(ready::get);
    printer.sync();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 256})
  void sendersThatCanWaitNeverReachTheHardLimit(int spareThreads) throws Exception {
    stage.build(builder -> builder.threads(1).maxBlockingThreads(spareThreads).hardLimit(100));
    Puppet writer = stage.spawn("writer", 4);
    Hold hold = writer.hold();
    List<Puppet> senders = upTo(20).stream().map(n -> stage.spawn("sender-" + n)).toList();
    senders.forEach(sender -> sender.run(context -> writer.tellAll(upTo(60))));
    Rig.until(() -> senders.stream().anyMatch(sender -> sender.view().waitingOn().isPresent()));
    assertEquals(4 + 100 / 2, writer.view().backlog());
    hold.release();
    writer.awaitSeen(20 * 60);
    assertEquals(List.of(), stage.events.deadLetters());
    assertEquals(List.of(), stage.events.failures());
  }

  @Test
  void pinnedSenderWaitsBelowTheHardLimitForAReceiverOnAnotherThread() throws Exception {
    stage.build(builder -> builder.hardLimit(10));
    Puppet slow = stage.spawn("slow", 2);
    Hold hold = slow.hold();
    Puppet sender = stage.spawn("sender", Lane.pinned(1));
    sender.run(context -> slow.tellAll(upTo(100)));
    sender.awaitWaitingOn(slow);
    hold.release();
    sender.sync();
    assertEquals(upTo(100), slow.sync());
  }

  @Test
  void asksTimeoutEndsAFloodingHandlersWait() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    slow.holdFull();
    Puppet.Query<CompletableFuture<Object>> flood =
        context -> {
          slow.tellAll(upTo(1_023));
          return slow.ask(Duration.ofMillis(10));
        };
    failureOf(TimeoutException.class, stage.spawn("sender").call(flood));
  }

  @Test
  void chainedCodeAndTheJdksDelayThreadAreNotHeld() throws Exception {
    Puppet slow = stage.spawn("slow", 1);
    slow.holdFull();
    assertEquals(true, resultOf(stage.spawn("quick").ask().thenApplyAsync(answer -> slow.tell(2))));
    CompletableFuture<Integer> timed = new CompletableFuture<>();
    CompletableFuture<Boolean> told = timed.thenApply(slow::tell);
    CompletableFuture<Integer> unused = timed.completeOnTimeout(3, 1, TimeUnit.MILLISECONDS);
    Rig.until(told::isDone);
    assertEquals(3, slow.view().backlog());
  }
}
