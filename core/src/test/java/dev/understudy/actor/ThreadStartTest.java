package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ThreadStartTest {
  @RegisterExtension final Stage stage = new Stage();

  private AtomicInteger failThreadStarts(int times) {
    AtomicInteger left = new AtomicInteger(times);
    stage
        .services()
        .threads()
        .startWith(
            thread -> {
              if (left.getAndDecrement() > 0) {
                throw new OutOfMemoryError("unable to create native thread");
              }
              thread.start();
            });
    return left;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void workWhoseThreadFailedToStartRunsLater(int times) throws Exception {
    AtomicInteger left = failThreadStarts(times);
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("shared").ask()));
    assertTrue(left.getAndSet(times) < 0);
    Puppet compute = stage.spawn("compute", Lane.compute());
    assertEquals(Puppet.ANSWER, resultOf(compute.ask()));
    assertTrue(left.getAndSet(times) < 0);
    assertEquals(Puppet.ANSWER, resultOf(compute.ask().thenApplyAsync(answer -> answer)));
  }

  @Test
  void spawnWhoseOwnThreadFailsToStartIsRefusedAndLeavesNothing() throws Exception {
    for (Lane lane : List.of(Lane.dedicated(), Lane.pinned(1))) {
      failThreadStarts(1);
      assertThrows(OutOfMemoryError.class, () -> stage.spawn(lane.toString(), lane));
      assertEquals(Puppet.ANSWER, resultOf(stage.spawn(lane.toString(), lane).ask()));
    }
  }

  @Test
  void threadThatFailsToStartDuringTheCloseLeavesNoFuturePending() {
    CompletableFuture<Object> open =
        stage.spawn("actor").askTo(reply -> context -> {}).thenApply(answer -> answer);
    AtomicBoolean failed = new AtomicBoolean();
    stage
        .services()
        .threads()
        .startWith(
            thread -> {
              if (thread.getName().contains("callback") && !failed.getAndSet(true)) {
                throw new OutOfMemoryError("unable to create native thread");
              }
              thread.start();
            });
    stage.system().close();
    assertMentions(failureOf(AskException.class, open), "system has ended");
    assertTrue(failed.get());
  }

  @Test
  @SuppressWarnings("ThreadPriorityCheck") // the priority is what must not be inherited
  void newThreadsInheritNothingFromTheSenderThatCausedThem() throws Exception {
    InheritableThreadLocal<String> inherited = new InheritableThreadLocal<>();
    try (URLClassLoader builders = new URLClassLoader(new URL[0]);
        URLClassLoader senders = new URLClassLoader(new URL[0])) {
      resultOf(
          Errand.start(
              () -> {
                Thread.currentThread().setContextClassLoader(builders);
                return stage.system();
              }));
      for (Lane lane : LanesTest.ownLanes().toList()) {
        Callable<List<Object>> send =
            () -> {
              Thread.currentThread().setContextClassLoader(senders);
              Thread.currentThread().setPriority(Thread.MIN_PRIORITY);
              inherited.set("the sender's");
              return stage
                  .spawn(lane.toString(), lane)
                  .call(
                      context ->
                          Arrays.asList(
                              Thread.currentThread().getContextClassLoader(),
                              Thread.currentThread().getPriority(),
                              inherited.get()));
            };
        assertEquals(
            Arrays.asList(builders, Thread.NORM_PRIORITY, null), resultOf(Errand.start(send)));
      }
    }
  }

  @Test
  @SuppressWarnings("ThreadPriorityCheck") // the priority is what must be inherited
  void threadsTakeGroupAndPriorityFromWhereTheSystemWasBuilt() throws Exception {
    ThreadGroup host = new ThreadGroup("host");
    Thread builder = new Thread(host, stage::system);
    builder.setPriority(Thread.MIN_PRIORITY + 1);
    builder.start();
    builder.join();

    for (Lane lane : List.of(Lane.shared(), Lane.compute(), Lane.dedicated(), Lane.pinned(1))) {
      Thread thread = stage.spawn(lane.toString(), lane).thread();
      assertEquals(host, thread.getThreadGroup());
      assertEquals(Thread.MIN_PRIORITY + 1, thread.getPriority());
    }
    Thread made = stage.spawn("made", Lane.dedicated(Thread::new)).thread();
    assertEquals(Thread.MIN_PRIORITY + 1, made.getPriority());
  }
}
