package dev.understudy.spring;

import static dev.understudy.spring.Contexts.RUNNER;
import static dev.understudy.spring.Contexts.inActor;
import static dev.understudy.spring.Contexts.inEndlessCall;
import static dev.understudy.spring.Contexts.runner;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.WorkerPool;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

/** The order and the deadline on each way down. */
@SuppressWarnings("DoNotCallSuggester") // Spring calls them
class GoingDownTest {
  private static <E extends ExecutorConfigurationSupport> E awaited(E executor, long millis) {
    executor.setWaitForTasksToCompleteOnShutdown(true);
    executor.setAwaitTerminationMillis(millis);
    return executor;
  }

  private static Executor executor(String kind) {
    long millis = Rig.PATIENCE.toMillis();
    if (kind.equals("thread for each task")) {
      SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor();
      executor.setTaskTerminationTimeout(millis);
      return executor;
    }
    return switch (kind) {
      case "pool" -> awaited(new ThreadPoolTaskExecutor(), millis);
      case "scheduler" -> awaited(new ThreadPoolTaskScheduler(), millis);
      default -> WorkerPool.create("jobs", 1);
    };
  }

  /** Returns once the thread has been seen to wait, in the drain or past it, for some tasks. */
  private static void awaitWaitingForTasks(Thread closer) {
    Rig.until(
        () ->
            closer.getState() != Thread.State.RUNNABLE
                && Arrays.stream(closer.getStackTrace())
                    .anyMatch(frame -> frame.getMethodName().matches("awaitTasks|destroyBeans")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"pool", "scheduler", "thread for each task", "WorkerPool"})
  void taskThatIsWaitedForFindsTheActorsOpenAndTheyFindItsExecutorOpen(String kind) {
    CompletableFuture<String> outcome = new CompletableFuture<>();
    Thread closer = Thread.currentThread();
    runner()
        .withBean("executor", Executor.class, () -> executor(kind))
        .run(
            context -> {
              Executor executor = context.getBean(Executor.class);
              ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
              Callable<?> last =
                  () ->
                      outcome.complete(CompletableFuture.supplyAsync(() -> "ran", executor).join());
              executor.execute(
                  () -> {
                    awaitWaitingForTasks(closer);
                    actor.tell(last);
                  });
            });
    assertEquals("ran", outcome.getNow("refused"));
  }

  @Test
  void taskThatNeverEndsHoldsTheCloseForItsExecutorsPeriodOnly() {
    CountDownLatch release = new CountDownLatch(1);
    CompletableFuture<ActorSystem> system = new CompletableFuture<>();
    runner()
        .withBean(ThreadPoolTaskExecutor.class, () -> awaited(new ThreadPoolTaskExecutor(), 50))
        .run(
            context -> {
              system.complete(context.getBean(ActorSystem.class));
              var unused =
                  context.getBean(ThreadPoolTaskExecutor.class).submit(() -> awaitQuietly(release));
            });
    release.countDown();
    assertTrue(system.join().termination().join().isClean());
  }

  private static boolean awaitQuietly(CountDownLatch latch) throws InterruptedException {
    latch.await();
    return true;
  }

  /** Beans whose own {@code close} would wait for ever, and one that the actors may use. */
  static final class Busy {
    @Bean
    Supervisor nested(Supervisor root) {
      return Supervisor.create(root, "nested", Policy.oneForOne());
    }

    @Bean(destroyMethod = "close")
    WorkerPool jobs() {
      WorkerPool pool = WorkerPool.create("jobs", 1);
      var unused = pool.submit(() -> awaitQuietly(new CountDownLatch(1)));
      return pool;
    }

    @Bean
    ActorRef<Callable<?>> endless(Supervisor nested) {
      return inEndlessCall(nested);
    }

    @Bean
    DisposableBean database(ActorRef<Callable<?>> endless, Journal journal) {
      return () -> journal.exits.add(endless.termination().getNow(null).reason());
    }
  }

  static final class Journal {
    final List<Exit.Reason> exits = new CopyOnWriteArrayList<>();
  }

  static final class BeanThrows {
    @Bean
    @DependsOn({"jobs", "database"})
    String broken() {
      throw new IllegalStateException("broken");
    }
  }

  static final class ListenerThrows {
    @EventListener(ContextRefreshedEvent.class)
    void started() {
      throw new IllegalStateException("broken");
    }
  }

  static final class ListenerBeanThrows {
    @Bean
    ApplicationListener<ContextRefreshedEvent> broken() {
      return event -> {
        throw new IllegalStateException("broken");
      };
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {BeanThrows.class, ListenerThrows.class, ListenerBeanThrows.class})
  void failedStartDrainsByTheTimeoutBeforeAnyBeanIsDestroyed(Class<?> failure) {
    Journal journal = new Journal();
    runner(Busy.class, failure)
        .withPropertyValues("understudy.shutdown-timeout=20ms")
        .withBean(Journal.class, () -> journal)
        .run(context -> assertNotNull(context.getStartupFailure()));
    assertEquals(List.of(Exit.Reason.DEADLINE), journal.exits);
  }

  @Test
  void closeDoesTheSame() {
    Journal journal = new Journal();
    runner(Busy.class)
        .withPropertyValues("understudy.shutdown-timeout=20ms")
        .withBean(Journal.class, () -> journal)
        .run(context -> assertNotNull(context.getBean("database")));
    assertEquals(List.of(Exit.Reason.DEADLINE), journal.exits);
  }

  @Test
  void beanThatIsRemovedFromARunningContextEndsNoActor() {
    runner()
        .withBean("spare", DisposableBean.class, () -> () -> {})
        .run(
            context -> {
              ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
              context
                  .getSourceApplicationContext(GenericApplicationContext.class)
                  .removeBeanDefinition("spare");
              assertEquals("alive", inActor(actor, () -> "alive"));
            });
  }
}
