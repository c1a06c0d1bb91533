package dev.understudy.micrometer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import brave.Tracing;
import brave.context.slf4j.MDCScopeDecorator;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.ThreadLocalCurrentTraceContext;
import brave.propagation.TraceContext;
import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** With Brave as the tracer. */
class MessageObservationsTest {
  @RegisterExtension final Rig rig = new Rig();

  private final Map<String, MutableSpan> spans = new ConcurrentHashMap<>();
  private final Tracing tracing =
      Tracing.newBuilder()
          .currentTraceContext(
              ThreadLocalCurrentTraceContext.newBuilder()
                  .addScopeDecorator(MDCScopeDecorator.get())
                  .build())
          .addSpanHandler(
              new SpanHandler() {
                @Override
                public boolean end(TraceContext context, MutableSpan span, Cause cause) {
                  spans.put(span.name(), span);
                  return true;
                }
              })
          .build();
  private final Tracer tracer =
      new BraveTracer(
          tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
  private final ObservationRegistry observations = ObservationRegistry.create();

  @BeforeEach
  void trace() {
    observations
        .observationConfig()
        .observationHandler(new DefaultTracingObservationHandler(tracer));
  }

  @AfterEach
  void stopTracing() {
    tracing.close();
  }

  private ActorSystem observed() {
    return rig.build(builder -> builder.propagate(MessageObservations.propagator(observations)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void requestsTraceContinuesThroughTwoActorsAndIntoChainedCode(boolean withOtherPropagators) {
    ActorSystem system =
        !withOtherPropagators
            ? observed()
            : rig.build(
                builder ->
                    builder
                        .propagate(Propagator.mdc())
                        .propagate(ContextPropagation.propagator())
                        .propagate(MessageObservations.propagator(observations)));
    CompletableFuture<Reply<String>> kept = new CompletableFuture<>();
    ActorRef<Reply<String>> back =
        system.spawn(
            ActorSpec.<Reply<String>>of("back", () -> (reply, self) -> kept.complete(reply)));
    ActorRef<Reply<String>> front =
        system.spawn(ActorSpec.<Reply<String>>of("front", () -> (reply, self) -> back.tell(reply)));
    CompletableFuture<String> chained =
        Observation.createNotStarted("request", observations)
            .observe(() -> front.<String>ask(reply -> reply, Rig.PATIENCE))
            .thenApply(answer -> tracer.currentSpan().context().spanId());
    kept.join().complete("done");
    rig.assertLedger(2);

    MutableSpan request = spans.get("request");
    MutableSpan first = spans.get("receive /front");
    MutableSpan second = spans.get("receive /back");
    assertEquals(request.id(), first.parentId());
    assertEquals(first.id(), second.parentId());
    assertEquals(request.traceId(), second.traceId());
    assertEquals("/back", second.tag("actor"));
    assertEquals(request.id(), chained.join());
    assertNull(tracer.currentSpan());
  }

  @Test
  void messagesWithoutATraceDoNotShareOne() {
    ActorSystem system = observed();
    ActorRef<Reply<String>> actor =
        system.spawn(
            ActorSpec.<Reply<String>>of(
                () -> (reply, self) -> reply.complete(tracer.currentSpan().context().traceId())));
    assertNotEquals(
        actor.<String>ask(reply -> reply, Rig.PATIENCE).join(),
        actor.<String>ask(reply -> reply, Rig.PATIENCE).join());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void failureMarksItsSpanAndItsLogLineNamesTheTrace(boolean inRequest) {
    CompletableFuture<String> logged = new CompletableFuture<>();
    AppenderBase<ILoggingEvent> appender =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent line) {
            if (line.getFormattedMessage().startsWith("/parser failed")) {
              logged.complete(line.getMDCPropertyMap().get("traceId"));
            }
          }
        };
    appender.start();
    Logger logger = (Logger) LoggerFactory.getLogger(ActorSystem.class);
    Level before = logger.getLevel();
    logger.setLevel(Level.ERROR);
    logger.addAppender(appender);
    try {
      ActorRef<String> parser =
          observed()
              .spawn(ActorSpec.<String>of("parser", () -> (line, self) -> Integer.parseInt(line)));
      (inRequest ? Observation.createNotStarted("request", observations) : Observation.NOOP)
          .observe(() -> parser.tell("tea"));
      rig.assertLedger(1);

      MutableSpan span = spans.get("receive /parser");
      assertInstanceOf(NumberFormatException.class, span.error());
      assertEquals("java.lang.String", span.tag("message.type"));
      assertEquals(span.traceId(), logged.join());
    } finally {
      logger.detachAppender(appender);
      logger.setLevel(before);
    }
  }

  @Test
  void endlessRallyKeepsNoChainOfObservations() {
    CompletableFuture<WeakReference<Observation.ContextView>> first = new CompletableFuture<>();
    AtomicBoolean over = new AtomicBoolean();
    observed()
        .spawn(
            ActorSpec.<String>of(
                () ->
                    (ball, context) -> {
                      first.complete(
                          new WeakReference<>(
                              observations.getCurrentObservation().getContextView()));
                      if (!over.get()) {
                        context.self().tell(ball);
                      }
                    }))
        .tell("ball");
    try {
      Rig.until(
          () -> {
            System.gc();
            return first.join().get() == null;
          });
    } finally {
      over.set(true);
    }
  }
}
