package dev.understudy.spring;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;

/** What the tests of application contexts share. */
final class Contexts {
  static final ActorSpec<Callable<?>> RUNNER =
      ActorSpec.<Callable<?>>of("runner", () -> (job, context) -> job.call());
  static final Callable<?> CRASH =
      () -> {
        throw new IOException("connection refused");
      };

  private Contexts() {}

  static ApplicationContextRunner runner(Class<?>... configurations) {
    return new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(UnderstudyAutoConfiguration.class))
        .withUserConfiguration(configurations);
  }

  static <T> T inActor(ActorRef<Callable<?>> actor, Callable<T> job) {
    return actor.<T>ask(reply -> () -> reply.complete(job.call()), Rig.PATIENCE).join();
  }

  /** Returns an actor that is in a call which only an interrupt ends. */
  static ActorRef<Callable<?>> inEndlessCall(Parent parent) {
    CompletableFuture<Boolean> entered = new CompletableFuture<>();
    ActorRef<Callable<?>> actor =
        parent.spawn(RUNNER.withName("endless").withLane(Lane.blocking()));
    actor.tell(
        () -> {
          entered.complete(true);
          new CountDownLatch(1).await();
          return null;
        });
    entered.join();
    return actor;
  }

  /** By reflection, since the indicator's interface differs between the versions of Boot. */
  static String health(ApplicationContext context) throws ReflectiveOperationException {
    Object indicator = context.getBean("understudyHealthIndicator");
    return indicator.getClass().getInterfaces()[0].getMethod("health").invoke(indicator).toString();
  }
}
