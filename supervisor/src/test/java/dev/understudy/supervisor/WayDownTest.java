package dev.understudy.supervisor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.util.concurrent.Service;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A stop deadline holds whatever has begun the stop. */
class WayDownTest {
  private static final Duration SHORT = Duration.ofMillis(20);
  private static final ActorSpec<String> PARSER =
      ActorSpec.of("parser", () -> (line, context) -> Integer.parseInt(line));

  @RegisterExtension final Rig rig = new Rig();

  private static ActorRef<String> startEndlessCall(Supervisor parent) throws InterruptedException {
    CountDownLatch entered = new CountDownLatch(1);
    ActorRef<String> upload =
        parent.start(
            ActorSpec.<String>of(
                    "upload",
                    () ->
                        (file, context) -> {
                          entered.countDown();
                          new CountDownLatch(1).await();
                        })
                .withLane(Lane.blocking()));
    upload.tell("a large file");
    entered.await();
    return upload;
  }

  @ParameterizedTest
  @ValueSource(strings = {"gives up", "loses an essential child"})
  void serviceFailsByItsDeadlineThoughAChildIsInALongCall(String way) {
    CompletableFuture<ActorRef<String>> parser = new CompletableFuture<>();
    Policy policy =
        way.equals("gives up")
            ? Policy.oneForOne().withMaxRestarts(0, Rig.PATIENCE)
            : Policy.oneForOne().on(Exception.class, Directive.STOP);
    Service service =
        SupervisorService.of(
            rig.system(),
            "ingest",
            policy,
            SHORT,
            app -> {
              parser.complete(
                  app.start(PARSER, way.equals("gives up") ? Role.WORKER : Role.ESSENTIAL));
              startEndlessCall(app);
            });
    service.startAsync().awaitRunning();
    parser.join().tell("tea");
    assertThrows(IllegalStateException.class, service::awaitTerminated);
    assertInstanceOf(NumberFormatException.class, service.failureCause());
    rig.assertLedger(2);
  }

  @Test
  void closeOfTheSystemKeepsTheDeadline() throws InterruptedException {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    app.setStopDeadline(SHORT);
    ActorRef<String> upload = startEndlessCall(app);
    rig.system().close();
    assertEquals(Exit.Reason.DEADLINE, upload.termination().join().reason());
  }

  @Test
  void deadlineReachesAStopThatHasBegun() throws InterruptedException {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    ActorRef<String> upload = startEndlessCall(app);
    app.stop();
    app.setStopDeadline(SHORT);
    assertEquals(Exit.Reason.DEADLINE, upload.termination().join().reason());
    assertThrows(IllegalArgumentException.class, () -> app.setStopDeadline(SHORT.negated()));
  }
}
