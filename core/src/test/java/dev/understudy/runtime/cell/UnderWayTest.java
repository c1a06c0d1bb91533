package dev.understudy.runtime.cell;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.SendResult;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What an actor has under way, as others see it, and passivation when that is nothing. */
class UnderWayTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private static final Step NOTHING = context -> {};

  @RegisterExtension final Rig rig = new Rig();

  private interface Step {
    void run(Context<Step> context);
  }

  private <M> ActorCell<M> spawn(ActorSpec<M> spec) {
    ActorCell<M> cell = (ActorCell<M>) rig.system().spawn(spec);
    Rig.until(() -> !cell.hasWorkUnderWay());
    return cell;
  }

  private ActorCell<Step> spawn() {
    return spawn(ActorSpec.<Step>of(() -> Step::run));
  }

  private static void assertBusy(ActorCell<?> cell) {
    assertTrue(cell.hasWorkUnderWay());
    assertFalse(cell.tryPassivate());
  }

  private static void assertPassivates(ActorCell<?> cell) {
    Rig.until(cell::tryPassivate);
    assertTrue(cell.isPassivated());
    assertEquals(Exit.Reason.PASSIVATED, cell.termination().join().reason());
    assertFalse(cell.hasWorkUnderWay());
  }

  @Test
  void anAwaitIsUnderWay() {
    CompletableFuture<String> stage = new CompletableFuture<>();
    ActorCell<Step> cell = spawn();
    cell.tell(context -> context.await(stage, value -> {}));
    Rig.until(cell::isAwaiting);
    assertBusy(cell);
    stage.complete("");
    assertPassivates(cell);
    rig.assertLedger(1);
  }

  @Test
  void aStashAndAPipeAreUnderWayThoughTheMailboxIsIdle() {
    AtomicBoolean open = new AtomicBoolean();
    CompletableFuture<Step> stage = new CompletableFuture<>();
    ActorCell<Step> cell = spawn();
    cell.tell(
        context -> {
          if (open.getAndSet(true)) {
            context.pipe(stage, (step, failure) -> step);
          } else {
            context.stash();
          }
        });
    Rig.until(() -> cell.mailbox().isIdle());
    assertEquals(1, cell.stashSize());
    assertBusy(cell);
    cell.tell(Context::unstashAll);
    Rig.until(() -> cell.mailbox().isIdle());
    assertEquals(0, cell.stashSize());
    assertBusy(cell);
    stage.complete(NOTHING);
    assertPassivates(cell);
    rig.assertLedger(3);
  }

  @Test
  void anOpenBatchAndAWaitForAPermitAreUnderWay() {
    ActorCell<String> cell =
        spawn(
            ActorSpec.<String>batching("writer", 2, HOUR, () -> (batch, context) -> {})
                .withRateLimit(RateLimit.of(1, HOUR)));
    cell.tell("");
    assertBusy(cell);
    assertFalse(cell.isRateLimited());
    List.of("", "", "").forEach(cell::tell);
    Rig.until(cell::isRateLimited);
    assertBusy(cell);
    cell.stop(Duration.ZERO);
    rig.assertLedger(4);
    assertFalse(cell.isRateLimited());
  }

  @Test
  void oneShotsAndChildrenAreNotUnderWayButKeepItFromPassivating() {
    List<Function<Context<Step>, Runnable>> holds =
        List.of(
            context -> cancelling(context.after(HOUR, NOTHING)),
            context -> cancelling(context.at(Instant.MAX, NOTHING)),
            context -> context.spawn(ActorSpec.<Step>of(() -> Step::run))::stop);
    for (Function<Context<Step>, Runnable> hold : holds) {
      ActorCell<Step> cell = spawn();
      CompletableFuture<Runnable> release = new CompletableFuture<>();
      cell.tell(
          context -> {
            context.every(HOUR, NOTHING);
            context.whenIdle(HOUR, NOTHING);
            release.complete(hold.apply(context));
          });
      Rig.until(() -> !cell.hasWorkUnderWay());
      assertFalse(cell.tryPassivate());
      release.join().run();
      assertPassivates(cell);
    }
    rig.assertLedger(3);
  }

  private static Runnable cancelling(Cancellable timer) {
    return () -> assertTrue(timer.cancel());
  }

  @Test
  @SuppressWarnings("ThreadPriorityCheck") // the yields only spare the cores
  void aSendThatRacesWithPassivationIsRefusedOrHandledBeforeIt() {
    long accepted = 0;
    for (int round = 0; round < 300; round++) {
      ActorCell<Step> cell =
          (ActorCell<Step>) rig.system().spawn(ActorSpec.<Step>of(() -> Step::run));
      CompletableFuture<Void> passivation =
          CompletableFuture.runAsync(
              () -> {
                while (!cell.tryPassivate()) {
                  Thread.yield();
                }
              });
      long sent = 0;
      while (sent < 20 && cell.offer(NOTHING) == SendResult.ACCEPTED) {
        sent++;
        while (cell.hasWorkUnderWay()) {
          Thread.yield();
        }
      }
      passivation.join();
      assertEquals(Exit.Reason.PASSIVATED, cell.termination().join().reason());
      assertEquals(sent, cell.handled());
      accepted += sent;
    }
    rig.assertLedger(accepted);
    assertEquals(List.of(), rig.events.deadLetters());
  }
}
