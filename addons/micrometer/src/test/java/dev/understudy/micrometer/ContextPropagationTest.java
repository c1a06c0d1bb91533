package dev.understudy.micrometer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import brave.Tracing;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import io.micrometer.context.ContextRegistry;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ContextPropagationTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void traceFollowsAMessageThroughTwoActorsAndNoFurther() {
    try (Tracing tracing = Tracing.newBuilder().build()) {
      Tracer tracer =
          new BraveTracer(
              tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
      ObservationRegistry observations = ObservationRegistry.create();
      observations
          .observationConfig()
          .observationHandler(new DefaultTracingObservationHandler(tracer));
      Supplier<String> trace =
          () -> tracer.currentSpan() == null ? "none" : tracer.currentSpan().context().traceId();
      ActorSystem system =
          rig.build(builder -> builder.threads(1).propagate(ContextPropagation.propagator()));
      ActorRef<Reply<String>> back =
          system.spawn(
              ActorSpec.<Reply<String>>of(() -> (reply, context) -> reply.complete(trace.get())));
      ActorRef<Reply<String>> front =
          system.spawn(ActorSpec.<Reply<String>>of(() -> (reply, context) -> back.tell(reply)));
      Supplier<String> seen = () -> front.<String>ask(reply -> reply, Rig.PATIENCE).join();
      for (int request = 0; request < 2; request++) {
        Observation.createNotStarted("request", observations)
            .observe(
                () -> {
                  assertNotEquals("none", trace.get());
                  assertEquals(trace.get(), seen.get());
                });
        assertEquals("none", seen.get());
      }
      rig.assertLedger(8);
    }
  }

  @Test
  void threadsOwnValueIsHiddenFromHooksAndHandlersAndPutBack() throws Exception {
    ThreadLocal<String> tenant = new ThreadLocal<>();
    ContextRegistry registry = new ContextRegistry().registerThreadLocalAccessor("tenant", tenant);
    ExecutorService executor = Executors.newSingleThreadExecutor();
    try {
      executor.execute(() -> tenant.set("the thread's own"));
      ActorSystem system =
          rig.build(builder -> builder.propagate(ContextPropagation.propagator(registry)));
      List<String> seen = new CopyOnWriteArrayList<>();
      ActorRef<String> actor =
          system.spawn(
              ActorSpec.<String>of(
                      () -> {
                        seen.add("start " + tenant.get());
                        return (message, context) -> seen.add(message + " " + tenant.get());
                      })
                  .withLane(Lane.of(executor)));
      tenant.set("acme");
      actor.tell("first");
      tenant.remove();
      actor.tell("second");
      rig.assertLedger(2);
      assertEquals(List.of("start null", "first acme", "second null"), seen);
      assertEquals("the thread's own", executor.submit(tenant::get).get());
    } finally {
      executor.shutdown();
    }
  }
}
