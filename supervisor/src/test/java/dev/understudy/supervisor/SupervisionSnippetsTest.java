package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Service;
import com.google.common.util.concurrent.ServiceManager;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.ShutdownReport;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The examples in the manual's pages on supervision, shutdown and embedding. */
class SupervisionSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final List<Integer> rows = new CopyOnWriteArrayList<>();

  private record Store(List<Integer> rows) implements Actor<Integer> {
    @Override
    public void receive(Integer row, Context<Integer> context) {
      rows.add(row);
    }
  }

  private record Parser(ActorRef<Integer> store) implements Actor<String> {
    @Override
    public void receive(String line, Context<String> context) {
      store.tell(Integer.parseInt(line));
    }
  }

  @Test
  void pipelineSurvivesABadLine() {
    try (ActorSystem system = ActorSystem.create()) {
      Supervisor app = Supervisor.create(system, "app", Policy.restForOne());
      ActorRef<Integer> store = app.start(ActorSpec.of("store", () -> new Store(rows)));
      ActorRef<String> parser = app.start(ActorSpec.of("parser", () -> new Parser(store)));
      List.of("1", "two", "3").forEach(parser::tell); // "two" fails; a new parser takes "3"
    }
    assertEquals(List.of(1, 3), rows);
  }

  @Test
  void policyResumesAndEscalates() {
    Policy policy =
        Policy.oneForOne()
            .withMaxRestarts(10, ofMinutes(1))
            .withBackoff(ofMillis(50), ofSeconds(5))
            .on(IllegalArgumentException.class, Directive.RESUME)
            .on(OutOfMemoryError.class, Directive.ESCALATE);
    Supervisor app = Supervisor.create(rig.system(), "app", policy);
    ActorRef<Runnable> actor = app.start(ActorSpec.<Runnable>of(() -> (job, context) -> job.run()));
    actor.tell(() -> checkArgument(rows.size() > 1));
    actor.tell(
        () -> {
          throw new OutOfMemoryError("pretended");
        });
    Exit exit = app.termination().join();
    exit.failure().ifPresent(cause -> System.err.println("gave up: " + cause));
    assertInstanceOf(OutOfMemoryError.class, exit.failure().orElseThrow());
    rig.assertLedger(2);
  }

  @Test
  void shutdownWithADeadline() {
    ActorSystem system = rig.system();
    system.spawn(ActorSpec.of(() -> new Store(rows))).tell(1);
    ShutdownReport report = system.shutdown(ofSeconds(20));
    if (!report.isClean()) {
      System.err.println(report); // the dead letters' count, and each stuck actor's stack
    }
    assertTrue(report.isClean());
    rig.assertLedger(1);
  }

  @Test
  void serviceInAManager() {
    ActorSystem system = ActorSystem.builder().shutdownHook(ofSeconds(20)).build();
    CompletableFuture<ActorRef<String>> parser = new CompletableFuture<>();
    Service ingest =
        SupervisorService.of(
            system,
            "ingest",
            Policy.restForOne(),
            ofSeconds(20),
            app -> {
              ActorRef<Integer> store = app.spawn(ActorSpec.of("store", () -> new Store(rows)));
              parser.complete(app.spawn(ActorSpec.of("parser", () -> new Parser(store))));
            });
    ServiceManager services = new ServiceManager(List.of(ingest));
    services.startAsync().awaitHealthy();
    parser.join().tell("7");
    services.stopAsync().awaitStopped();
    system.close();
    assertEquals(List.of(7), rows);
  }
}
