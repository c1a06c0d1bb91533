package dev.understudy.actor;

import static dev.understudy.actor.Stage.resultOf;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Rig;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SchedulingTest {
  @RegisterExtension final Stage stage = new Stage();

  /** Has the actor run the action again and again, each time in a message of its own. */
  static void keepBusy(Puppet actor, AtomicBoolean done, Runnable action) {
    bounce(actor, actor, done, action);
  }

  private static void bounce(Puppet here, Puppet there, AtomicBoolean done, Runnable action) {
    here.run(
        context -> {
          action.run();
          if (!done.get()) {
            bounce(there, here, done, action);
          }
        });
  }

  static List<Thread> threadsOf(String system) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith(system + "-"))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void busyActorsStarveNeitherAsksNorTimersNorStops(int threads) throws Exception {
    stage.build(builder -> builder.threads(threads));
    AtomicBoolean done = new AtomicBoolean();
    Puppet selfSender = stage.spawn("self-sender");
    try {
      keepBusy(selfSender, done, () -> {});
      for (int i = 0; i < 3; i++) {
        keepBusy(stage.spawn("self-" + i), done, () -> {});
        bounce(stage.spawn("ping-" + i), stage.spawn("pong-" + i), done, () -> {});
      }
      Puppet quiet = stage.spawn("quiet");
      for (int i = 0; i < 1_000; i++) {
        assertEquals(Puppet.ANSWER, resultOf((i % 2 == 0 ? quiet : selfSender).ask()));
      }
      quiet.perform(context -> context.after(Duration.ofMillis(1), "tick"));
      quiet.awaitSeen(501);
      assertEquals(Exit.Reason.STOPPED, selfSender.stop().reason());
    } finally {
      done.set(true);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 64})
  void hubThatGivesWayIsNotStarvedAndLosesNothing(int threads) throws Exception {
    stage.build(builder -> builder.threads(threads));
    Puppet hub = stage.spawn("hub");
    while (!hub.cell().isHub()) {
      hub.perform(context -> IntStream.range(0, 200).forEach(i -> hub.run(again -> {})));
      hub.sync();
    }
    AtomicBoolean done = new AtomicBoolean();
    AtomicLong sent = new AtomicLong();
    AtomicLong received = new AtomicLong();
    Runnable report =
        () -> {
          sent.incrementAndGet();
          hub.run(context -> received.incrementAndGet());
        };
    try {
      for (int i = 0; i < 8; i++) {
        bounce(stage.spawn("ping-" + i), stage.spawn("pong-" + i), done, report);
      }
      Rig.until(() -> received.get() > 100_000);
    } finally {
      done.set(true);
    }
    Rig.until(stage.services().lanes()::isIdle);
    assertEquals(sent.get(), received.get());
  }

  @Test
  void messageFromAHandlerThatThenBlocksIsTakenUpWithoutTheMonitor() throws Exception {
    Puppet receiver = stage.spawn("receiver");
    Puppet sender = stage.spawn("sender");
    // The monitor would move the message too, only much later, so its thread is kept out of it.
    Hold timerThread = stage.newHold();
    stage.services().timers().schedule(0, timerThread::ignoringInterrupts);
    timerThread.awaitEntered();
    for (int round = 0; round < 200; round++) {
      CountDownLatch arrived = new CountDownLatch(1);
      sender.perform(
          context -> {
            receiver.run(other -> arrived.countDown());
            arrived.await();
          });
    }
    assertEquals(200, receiver.<Long>call(context -> receiver.view().handled()));
  }

  @Test
  void messageFromAListenerThatThenBlocksIsTakenUp() throws Exception {
    Puppet receiver = stage.spawn("receiver");
    Hold listening = stage.newHold();
    stage
        .system()
        .addListener(
            new Listener() {
              @Override
              public void onFailure(Failure failure) {
                receiver.tell("failed");
                listening.ignoringInterrupts();
              }
            });
    receiver.sync();
    Rig.until(stage.services().lanes()::isIdle);
    stage.spawn("failing").crash(new IllegalStateException());
    receiver.awaitSeen(1);
  }

  @Test
  void idleSystemUsesNoCpu() throws Exception {
    stage.build(builder -> builder.name("idle"));
    for (Lane lane : LanesTest.lanes().toList()) {
      Puppet next = stage.spawn("next-" + lane);
      stage.spawn(lane.toString(), lane).perform(context -> next.tell(1));
    }
    ThreadMXBean bean = ManagementFactory.getThreadMXBean();
    long[] ids =
        Arrays.stream(bean.dumpAllThreads(false, false))
            .filter(thread -> thread.getThreadName().startsWith("idle-"))
            .mapToLong(thread -> thread.getThreadId())
            .toArray();
    assertTrue(ids.length > 4);
    AtomicLong last = new AtomicLong();
    await()
        .pollInterval(Duration.ofMillis(200))
        .atMost(Duration.ofSeconds(8))
        .until(
            () -> {
              long used = Arrays.stream(ids).map(bean::getThreadCpuTime).sum();
              return last.getAndSet(used) == used;
            });
  }
}
