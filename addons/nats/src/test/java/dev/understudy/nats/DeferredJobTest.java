package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.awaitEmpty;
import static dev.understudy.nats.Testbed.failureOf;
import static dev.understudy.nats.Testbed.jobs;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.RateLimit;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Workers whose job is not over when the handler returns, or does not start when it arrives. */
class DeferredJobTest {
  @RegisterExtension final Testbed bed = new Testbed();

  private final List<String> started = new CopyOnWriteArrayList<>();

  private Serving serve(Inbox<String> inbox, Actor<String> worker) {
    return inbox.serve(bed.system(), ActorSpec.of(() -> worker), 1);
  }

  @Test
  void aJobThatAwaitsRepliesInItsLastStep() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    serve(
        inbox,
        (job, context) ->
            context.await(
                completedFuture("b"),
                second ->
                    context.await(
                        completedFuture("c"),
                        third -> Delivery.current().reply(Codec.string(), job + second + third))));
    assertEquals("abc", inbox.ask("a", Codec.string(), LONG).get());
  }

  @Test
  void aStageThatFailsFailsTheJob() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(2));
    serve(
        inbox,
        (job, context) -> {
          started.add(job);
          context.await(CompletableFuture.failedFuture(new IOException("no route")), value -> {});
        });
    assertMentions(
        failureOf(inbox.ask("a", Codec.string(), LONG), RemoteFailureException.class), "no route");
    assertEquals(List.of("a", "a"), started);
  }

  @Test
  void aJobWhoseAwaitIsCutShortIsDeliveredAgain() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.tell("a");
    Serving serving =
        serve(
            inbox,
            (job, context) -> {
              context.await(new CompletableFuture<>(), value -> {});
              started.add(job);
            });
    until(() -> !started.isEmpty());

    serving.stop(Duration.ofMillis(50));
    serving.termination().get();

    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), started::add);
    awaitEmpty(inbox);
    assertEquals(List.of("a", "a"), started);
  }

  @Test
  void aJobCannotBeStashedOrBatched() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    ActorSpec<String> batching =
        ActorSpec.batching("batches", 2, Duration.ZERO, () -> (batch, context) -> {});
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> inbox.serve(bed.system(), batching, 1)),
        "batching");

    serve(inbox, (job, context) -> context.stash());

    assertMentions(
        failureOf(inbox.ask("a", Codec.string(), LONG), RemoteFailureException.class),
        "cannot be stashed");
  }

  @Test
  void aWorkerThatItsRateLimitAlwaysDelaysStillRunsItsJobs() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(1));
    inbox.tellAll(List.of("a", "b"));
    ActorSpec<String> worker = ActorSpec.<String>handling("slow", started::add);

    inbox.serve(bed.system(), worker.withRateLimit(RateLimit.of(1, Duration.ofMillis(1500))), 1);

    awaitEmpty(inbox);
    assertEquals(List.of("a", "b"), started);
  }

  @Test
  void aWorkersContextIsAWholeOne() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    serve(
        inbox,
        (job, context) -> {
          Supervisor.create(context, "helpers", Policy.oneForOne());
          for (Method method : context.getClass().getMethods()) {
            if (method.getDeclaringClass() == Context.class) {
              started.add(method.getName());
            }
          }
          Delivery.current().reply(Codec.string(), job);
        });
    assertEquals("a", inbox.ask("a", Codec.string(), LONG).get());
    assertEquals(List.of(), started, "left to their defaults, which throw");
  }
}
