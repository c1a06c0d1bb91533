package dev.understudy.actor;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Rig;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The propagated context beyond the handler: reports, chained code, and {@code around}. */
class ContextReachTest {
  private static final Executor NEW_THREAD = task -> new Thread(task).start();

  @RegisterExtension final Rig rig = new Rig();

  private static <T> T withRequest(String id, Supplier<T> send) {
    MDC.put("request", id);
    try {
      return send.get();
    } finally {
      MDC.remove("request");
    }
  }

  private static String request() {
    return String.valueOf(MDC.get("request"));
  }

  private ActorRef<Object> silent() {
    return rig.build(builder -> builder.propagate(Propagator.mdc()))
        .spawn(ActorSpec.of(() -> (message, context) -> {}));
  }

  @Test
  void logLinesAndListenersHaveTheContextOfTheirOwnMessage() {
    List<Map<String, String>> logged = new CopyOnWriteArrayList<>();
    AppenderBase<ILoggingEvent> appender =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent line) {
            if (line.getFormattedMessage().contains("/orders")) {
              logged.add(line.getMDCPropertyMap());
            }
          }
        };
    appender.start();
    List<String> heard = new CopyOnWriteArrayList<>();
    Listener listener =
        new Listener() {
          @Override
          public void onFailure(Failure failure) {
            heard.add("failure " + request());
          }

          @Override
          public void onDeadLetter(DeadLetter letter) {
            heard.add("dead letter " + request());
          }
        };
    Logger logger = (Logger) LoggerFactory.getLogger(ActorSystem.class);
    Level before = logger.getLevel();
    logger.setLevel(Level.WARN);
    logger.addAppender(appender);
    try {
      CountDownLatch bothSent = new CountDownLatch(1);
      ActorRef<String> orders =
          rig.build(
                  builder ->
                      builder.propagate(Propagator.mdc()).mdcPathKey("at").listener(listener))
              .spawn(
                  ActorSpec.<String>of(
                          "orders",
                          () -> {
                            bothSent.await();
                            return (order, context) -> Integer.parseInt(order);
                          })
                      .withLane(Lane.blocking()));
      withRequest("X", () -> orders.tell("tea"));
      withRequest("Y", () -> orders.tell("left in the mailbox"));
      bothSent.countDown();
      rig.assertLedger(2);
      Rig.until(() -> logged.size() == 2);
    } finally {
      logger.detachAppender(appender);
      logger.setLevel(before);
    }
    assertEquals(List.of("failure X", "dead letter Y"), heard);
    assertEquals(
        List.of(Map.of("request", "X", "at", "/orders"), Map.of("request", "Y", "at", "/orders")),
        logged);
  }

  /** Calls each method of the interface that takes code, with code that notes its context. */
  @ParameterizedTest
  @ValueSource(strings = {"ask", "stage", "minimal stage", "done"})
  void everyKindOfChainedCodeRunsInTheContextOfTheAsk(String chainedOn) throws Exception {
    ActorRef<Object> actor = silent();
    List<Method> methods =
        Arrays.stream(CompletionStage.class.getMethods())
            .filter(method -> method.getParameterCount() > 0)
            .toList();
    assertTrue(methods.size() >= 42);
    for (Method method : methods) {
      CompletableFuture<Reply<String>> kept = new CompletableFuture<>();
      CompletableFuture<String> ask =
          withRequest("X", () -> actor.<String>ask(reply -> kept.complete(reply), Rig.PATIENCE));
      Runnable answer =
          method.getName().startsWith("exceptionally")
              ? () -> kept.join().fail(new IllegalStateException())
              : () -> kept.join().complete("answer");
      if (chainedOn.equals("done")) {
        answer.run();
      }
      CompletionStage<String> source =
          switch (chainedOn) {
            case "stage" -> ask.thenCompose(value -> CompletableFuture.supplyAsync(() -> value));
            case "minimal stage" -> ask.minimalCompletionStage();
            default -> ask;
          };
      CompletableFuture<String> other = new CompletableFuture<>();
      CompletableFuture<String> seen = new CompletableFuture<>();
      method.invoke(
          source,
          Arrays.stream(method.getParameterTypes())
              .map(type -> argument(type, other, seen))
              .toArray());
      answer.run();
      other.complete("other");
      assertEquals("X", seen.join(), method.toString());
      assertNull(MDC.get("request"));
    }
  }

  private static Object argument(Class<?> type, Object other, CompletableFuture<String> seen) {
    if (type == Executor.class) {
      return NEW_THREAD;
    } else if (type == CompletionStage.class) {
      return other;
    }
    return Proxy.newProxyInstance(
        ContextReachTest.class.getClassLoader(),
        new Class<?>[] {type},
        (proxy, called, arguments) -> {
          seen.complete(request());
          return CompletableFuture.completedFuture("inner");
        });
  }

  @Test
  void codeThatFollowsATimeoutHasTheContextToo() {
    ActorRef<Object> actor = silent();
    assertEquals(
        "X",
        withRequest("X", () -> actor.<String>ask(reply -> reply, Duration.ofMillis(20)))
            .exceptionally(timeout -> request())
            .join());
    assertEquals(
        "Y",
        withRequest("Y", () -> actor.<String>ask(reply -> reply, Rig.PATIENCE))
            .orTimeout(20, MILLISECONDS)
            .exceptionally(timeout -> request())
            .join());
  }

  @Test
  void propagatorThatCannotInstallCostsNoReportAndNoChainedCode() {
    Propagator<String> broken =
        new Propagator<>() {
          @Override
          public String capture() {
            return "captured";
          }

          @Override
          public AutoCloseable install(String context) {
            if (context != null) {
              throw new AssertionError("broken");
            }
            return () -> {};
          }
        };
    ActorRef<Object> actor =
        rig.build(builder -> builder.propagate(broken))
            .spawn(ActorSpec.of(() -> (message, context) -> {}));
    assertEquals(
        "ran", actor.<String>ask(reply -> reply, Rig.PATIENCE).exceptionally(e -> "ran").join());
    rig.assertLedger(1);
    assertEquals("broken", rig.events.failures().get(0).cause().getMessage());
  }

  private Throwable failureWith(ThrowingConsumer<Propagator.Call<String>> around) {
    Propagator<String> propagator =
        new Propagator<>() {
          @Override
          public String capture() {
            return "captured";
          }

          @Override
          public AutoCloseable install(String context) {
            return () -> {};
          }

          @Override
          public void around(Call<String> call) {
            assertDoesNotThrow(() -> around.accept(call));
          }
        };
    rig.build(builder -> builder.name("shop").propagate(propagator))
        .spawn(ActorSpec.<String>of(() -> (line, context) -> Integer.parseInt(line)))
        .tell("tea");
    rig.assertLedger(1);
    return rig.events.failures().get(0).cause();
  }

  @Test
  void aroundSeesTheCallAndCannotHideItsFailure() {
    List<Object> seen = new CopyOnWriteArrayList<>();
    Throwable failure =
        failureWith(
            call -> {
              seen.addAll(
                  List.of(call.system(), call.pathPattern(), call.messageType(), call.contexts()));
              try {
                call.proceed();
              } catch (NumberFormatException e) {
                seen.add("caught");
              }
            });
    assertInstanceOf(NumberFormatException.class, failure);
    assertEquals(List.of("shop", "/*", "java.lang.String", List.of("captured"), "caught"), seen);
  }

  @Test
  void aroundThatSkipsTheHandlerFailsTheMessage() {
    assertTrue(failureWith(call -> {}).getMessage().contains("without calling proceed"));
  }
}
