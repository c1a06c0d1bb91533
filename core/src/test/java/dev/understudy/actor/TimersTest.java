package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.time.Timers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TimersTest {
  private static final Duration MOMENT = Duration.ofMillis(1);

  @RegisterExtension final Stage stage = new Stage();

  /** Returns once every alarm that was due within the time has fired. */
  private void letPass(Duration time) throws InterruptedException {
    Timers timers = stage.services().timers();
    for (long nanos : new long[] {time.toNanos(), 1, 1}) {
      CountDownLatch passed = new CountDownLatch(1);
      timers.schedule(nanos, passed::countDown);
      passed.await();
    }
  }

  @Test
  void oneShotFiresOnceAndNotEarly() throws Exception {
    Puppet actor = stage.spawn("actor");
    long before = System.nanoTime();
    Cancellable timer = actor.call(context -> context.after(Duration.ofMillis(20), "tick"));
    actor.awaitSeen(1);
    assertTrue(System.nanoTime() - before >= 20_000_000);
    assertFalse(timer.cancel());
    letPass(Duration.ofMillis(30));
    assertEquals(List.of("tick"), actor.sync());
  }

  @Test
  void periodicTimerRepeatsUntilCancelled() throws Exception {
    Puppet actor = stage.spawn("actor");
    Cancellable timer = actor.call(context -> context.every(MOMENT, "tick"));
    actor.awaitSeen(5);
    assertTrue(timer.cancel());
    assertFalse(timer.cancel());
    List<Object> seen = actor.sync();
    letPass(Duration.ofMillis(10));
    assertEquals(seen, actor.sync());
  }

  /** Sets the timer, holds the actor while it falls due, and then runs the last step. */
  private Hold holdWhileDue(Puppet actor, Step set, Duration due, Step last) throws Exception {
    Hold hold = stage.newHold();
    actor.run(
        context -> {
          set.run(context);
          hold.politely();
          last.run(context);
        });
    hold.awaitEntered();
    letPass(due);
    return hold;
  }

  @Test
  void queuedTickIsNotSeenOnceCancelled() throws Exception {
    Puppet actor = stage.spawn("actor");
    List<Cancellable> timers = new CopyOnWriteArrayList<>();
    Step set =
        context -> timers.addAll(List.of(context.after(MOMENT, 1), context.every(MOMENT, 2)));
    Hold hold = holdWhileDue(actor, set, MOMENT, context -> {});
    assertEquals(List.of(true, true), timers.stream().map(Cancellable::cancel).toList());
    hold.release();
    assertEquals(List.of(), actor.sync());
  }

  @Test
  void tickNeedsNoRoom() throws Exception {
    Puppet actor = stage.spawn("actor", 1);
    Hold hold =
        holdWhileDue(
            actor,
            context -> {
              actor.tell(1);
              context.after(MOMENT, "tick");
            },
            MOMENT,
            context -> {});
    assertEquals(1, actor.view().backlog());
    hold.release();
    assertEquals(List.of(1, "tick"), actor.sync());
  }

  @Test
  void noAlarmOutlivesItsPurposeAndTheLongestDurationIsSafe() throws Exception {
    Duration longest = Duration.ofSeconds(Long.MAX_VALUE, 999_999_999);
    Puppet actor =
        stage.spawn("actor", spec -> spec.withStopTimeout(longest).withHandlerTimeout(longest));
    actor.perform(
        context -> {
          context.after(longest, "never");
          context.every(longest, "never");
        });
    actor.onStop(context -> context.after(HOUR, "never"));
    assertEquals(Puppet.ANSWER, resultOf(actor.ask(longest)));
    assertEquals(SendResult.ACCEPTED, actor.offer(1, longest));
    actor.ref.stop(longest);
    actor.ref.stop(HOUR);
    assertEquals(Exit.Reason.STOPPED, actor.exit().reason());
    assertEquals(List.of(Puppet.ANSWER, 1), actor.seen());
    Rig.until(() -> stage.services().timers().size() == 0);
    assertEquals(List.of("never", "never"), stage.deadLetterMessages());
    stage.countSent(2);
    assertTrue(stage.system().shutdown(longest).isClean());
  }
}
