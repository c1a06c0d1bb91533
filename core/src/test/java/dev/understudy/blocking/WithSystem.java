package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A system with one shared thread for each test, and what it reported. */
abstract class WithSystem {
  @RegisterExtension final Rig rig = new Rig();
  final CountDownLatch entered = new CountDownLatch(1);
  final CountDownLatch release = new CountDownLatch(1);

  /** The threshold is so long that only a blocking section can get a thread replaced. */
  final ActorSystem system =
      rig.build(builder -> builder.threads(1).stallThreshold(Lane.shared(), Duration.ofDays(1)));

  @AfterEach
  void closeSystem() {
    release.countDown();
    system.close();
  }

  /** Tells the test that it has been entered, and blocks until the test releases it. */
  boolean hold() throws InterruptedException {
    entered.countDown();
    release.await();
    return true;
  }

  /** Runs the body in the handler of a new actor. */
  static <T> CompletableFuture<T> inHandler(Parent parent, Lane lane, Callable<T> body) {
    ActorSpec<Reply<T>> spec = ActorSpec.of(() -> (reply, context) -> reply.complete(body.call()));
    return parent.spawn(spec.withLane(lane)).<T>ask(reply -> reply, Duration.ofDays(1));
  }

  static Throwable causeOf(Future<?> future) {
    return assertThrows(ExecutionException.class, future::get).getCause();
  }
}
