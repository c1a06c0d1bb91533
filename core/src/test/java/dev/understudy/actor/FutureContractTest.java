package dev.understudy.actor;

import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Does the same to an ask's future and to a plain {@link CompletableFuture}, and expects the same
 * of both. The methods are found by reflection, so those of a newer JDK are covered as well.
 */
class FutureContractTest {
  @RegisterExtension final Stage stage = new Stage();
  private Puppet actor;

  /** What the methods are called on. */
  enum View {
    ITSELF(future -> future),
    STAGE(future -> future.thenApply(value -> value)),
    COPY(CompletableFuture::copy),
    MINIMAL(future -> (CompletableFuture<Object>) future.minimalCompletionStage());

    @SuppressWarnings("ImmutableEnumChecker") // the functions have no state
    final UnaryOperator<CompletableFuture<Object>> of;

    View(UnaryOperator<CompletableFuture<Object>> of) {
      this.of = of;
    }
  }

  enum Maker {
    JDK,
    LIBRARY
  }

  enum Ending {
    VALUE,
    NULL,
    FAILURE,
    WRAPPED_FAILURE,
    CANCELLED_BY_REPLIER,
    CANCELLED_BY_CALLER
  }

  /** What is attached to the future beforehand. */
  enum Company {
    NONE,
    STAGE,
    ALL_OF
  }

  /** A future and the side that answers it. */
  private record Open(
      CompletableFuture<Object> future, Consumer<Object> answer, Consumer<Throwable> fail) {
    void end(Ending ending) {
      switch (ending) {
        case VALUE -> answer.accept("value");
        case NULL -> answer.accept(null);
        case FAILURE -> fail.accept(new IOException());
        case WRAPPED_FAILURE -> fail.accept(new CompletionException(new IOException()));
        case CANCELLED_BY_REPLIER -> fail.accept(new CancellationException());
        case CANCELLED_BY_CALLER -> future.cancel(true);
      }
    }
  }

  private Open open(Maker maker) {
    if (maker == Maker.JDK) {
      CompletableFuture<Object> plain = new CompletableFuture<>();
      return new Open(plain, plain::complete, plain::completeExceptionally);
    }
    actor = actor == null ? stage.spawn("actor") : actor;
    AtomicReference<Reply<Object>> kept = new AtomicReference<>();
    CompletableFuture<Object> ask =
        actor.askTo(
            reply -> {
              kept.set(reply);
              return context -> {};
            });
    return new Open(ask, kept.get()::complete, kept.get()::fail);
  }

  /** Returns every public method that is called on a future, or is given one. */
  private static List<Method> methods() {
    return Stream.of(CompletableFuture.class.getMethods())
        .filter(method -> method.getDeclaringClass() != Object.class && !method.isBridge())
        .filter(
            method ->
                !Modifier.isStatic(method.getModifiers())
                    || List.of(method.getParameterTypes()).contains(CompletableFuture[].class))
        .toList();
  }

  @ParameterizedTest
  @EnumSource
  void everyMethodDoesWhatTheJdksDoes(View view) throws Exception {
    List<String> differences = new ArrayList<>();
    for (Method method : methods()) {
      for (Ending ending : Ending.values()) {
        for (Company company : Company.values()) {
          for (boolean endsFirst : new boolean[] {true, false}) {
            Trial trial = new Trial(view, method, ending, company, endsFirst);
            if (!trial.isDocumentedDifference()) {
              List<String> expected = trial.run(open(Maker.JDK));
              List<String> actual = trial.run(open(Maker.LIBRARY));
              if (!expected.equals(actual)) {
                differences.add(trial + ": " + actual + ", not " + expected);
              }
            }
          }
        }
      }
    }
    assertEquals(List.of(), differences);
  }

  private record Trial(
      View view, Method method, Ending ending, Company company, boolean endsFirst) {
    private boolean isCallOf(String... names) {
      return List.of(names).contains(method.getName());
    }

    boolean isDocumentedDifference() {
      return (view == View.MINIMAL && isCallOf("state"))
          || (view == View.ITSELF
              && ending == Ending.CANCELLED_BY_REPLIER
              && company == Company.ALL_OF
              && isCallOf("state", "exceptionNow", "obtrudeValue"))
          || (view != View.ITSELF && endsFirst && isCallOf("getNumberOfDependents"))
          || (!endsFirst && company == Company.ALL_OF && isCallOf("toString"));
    }

    /** Returns all that can be seen of the call. */
    List<String> run(Open open) throws Exception {
      CompletableFuture<Object> subject = view.of.apply(open.future);
      CompletableFuture<?> unused =
          switch (company) {
            case NONE -> subject;
            case STAGE -> subject.thenRun(() -> {});
            case ALL_OF -> CompletableFuture.allOf(subject);
          };
      if (endsFirst) {
        open.end(ending);
        String unusedOutcome = outcomeOf(subject);
      }
      Queue<String> seen = new ConcurrentLinkedQueue<>();
      Object[] arguments =
          Stream.of(method.getParameterTypes())
              .map(type -> argument(type, subject, seen))
              .toArray();
      FutureTask<Object> call = new FutureTask<>(() -> invoke(subject, arguments));
      if (!endsFirst && isCallOf("get", "join")) {
        Thread caller = Errand.start(Executors.callable(call)).thread;
        Rig.until(() -> call.isDone() || LockSupport.getBlocker(caller) != null);
      } else {
        call.run();
      }
      if (isCallOf("completeAsync") && !endsFirst && view != View.MINIMAL) {
        String unusedOutcome = outcomeOf(subject);
      }
      open.end(ending);
      String returned = describeReturned(resultOf(call), subject);
      return List.of(returned, outcomeOf(subject), outcomeOf(open.future), seen.toString());
    }

    private Object invoke(Object subject, Object[] arguments) throws IllegalAccessException {
      try {
        return method.invoke(subject, arguments);
      } catch (InvocationTargetException e) {
        return "threw " + describe(e.getCause());
      }
    }

    private String describeReturned(Object returned, Object subject) throws Exception {
      if (returned instanceof CompletableFuture<?> future) {
        boolean minimal = future.toCompletableFuture() != future;
        return (future == subject ? "itself " : minimal ? "minimal " : "future ")
            + (isCallOf("newIncompleteFuture")
                ? future.toCompletableFuture().isDone()
                : outcomeOf(future));
      } else if (returned instanceof Executor) {
        return "an executor";
      }
      return isCallOf("toString")
          ? returned.toString().replaceFirst("[^\\[]*", "")
          : describe(returned);
    }

    /** Fails on a type that it does not know, so no method is left out unnoticed. */
    private Object argument(Class<?> type, CompletableFuture<Object> subject, Queue<String> seen) {
      return switch (type.getSimpleName()) {
        case "Object" -> "given";
        case "Throwable" -> new IllegalStateException();
        case "boolean" -> true;
        case "long" -> 1L;
        case "TimeUnit" -> TimeUnit.HOURS;
        case "Executor" -> (Executor) Runnable::run;
        case "CompletableFuture[]" -> new CompletableFuture<?>[] {subject, subject};
        case "CompletionStage" ->
            method.getName().contains("Either")
                ? new CompletableFuture<>()
                : CompletableFuture.completedFuture("other");
        case "Function", "BiFunction", "Consumer", "BiConsumer", "Runnable", "Supplier" ->
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {type},
                (proxy, called, given) -> {
                  seen.add(
                      Stream.of(given == null ? new Object[0] : given)
                          .map(FutureContractTest::describe)
                          .toList()
                          .toString());
                  return method.getName().contains("Compose")
                      ? CompletableFuture.completedFuture("made")
                      : "made";
                });
        default -> throw new AssertionError("no argument of " + type + " for " + method);
      };
    }
  }

  private static String outcomeOf(CompletableFuture<?> future) throws Exception {
    return resultOf(
        future
            .handle((value, failure) -> describe(failure == null ? value : failure))
            .toCompletableFuture());
  }

  private static String describe(Object outcome) {
    return outcome instanceof Throwable thrown
        ? thrown.getClass().getSimpleName() + "(" + describe(thrown.getCause()) + ")"
        : String.valueOf(outcome);
  }

  @ParameterizedTest
  @EnumSource
  void nullArgumentsAreRefusedAtTheCall(Maker maker) {
    for (Method method : methods()) {
      Class<?>[] types = method.getParameterTypes();
      for (int index = 0; index < types.length; index++) {
        if (!types[index].isPrimitive() && types[index] != Object.class) {
          CompletableFuture<Object> future = open(maker).future;
          Trial trial = new Trial(View.ITSELF, method, Ending.VALUE, Company.NONE, false);
          Object[] arguments =
              Stream.of(types)
                  .map(type -> trial.argument(type, future, new ArrayDeque<>()))
                  .toArray();
          arguments[index] = null;
          assertInstanceOf(
              NullPointerException.class,
              assertThrows(
                      InvocationTargetException.class,
                      () -> method.invoke(future, arguments),
                      method::toString)
                  .getCause());
          assertFalse(future.isDone(), method::toString);
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void interruptComesBeforeATimeoutAndAfterAResult(Maker maker) throws Exception {
    for (View view : List.of(View.ITSELF, View.STAGE)) {
      Open open = open(maker);
      CompletableFuture<Object> future = view.of.apply(open.future);
      for (long timeout : new long[] {Long.MIN_VALUE, 0, 1}) {
        assertThrows(TimeoutException.class, () -> future.get(timeout, TimeUnit.NANOSECONDS));
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> future.get(timeout, TimeUnit.NANOSECONDS));
        assertFalse(Thread.interrupted());
      }
      assertEquals(0, future.getNumberOfDependents());

      Errand<Object> getter = parked(future::get);
      Errand<Boolean> joiner = parked(() -> future.join().equals("value") && Thread.interrupted());
      getter.thread.interrupt();
      joiner.thread.interrupt();
      Stage.failureOf(InterruptedException.class, getter);
      open.end(Ending.VALUE);
      assertTrue(resultOf(joiner));

      Thread.currentThread().interrupt();
      assertEquals("value", future.get(0, TimeUnit.SECONDS));
      assertTrue(Thread.interrupted());
    }
  }

  private static <T> Errand<T> parked(Callable<T> wait) {
    Errand<T> errand = Errand.start(wait);
    Rig.until(() -> LockSupport.getBlocker(errand.thread) != null);
    return errand;
  }

  @ParameterizedTest
  @EnumSource
  void timeoutsOfZeroEndTheFutureButNotItsSource(Maker maker) throws Exception {
    CompletableFuture<Object> source = open(maker).future;
    Stage.failureOf(TimeoutException.class, source.copy().orTimeout(0, TimeUnit.SECONDS));
    assertEquals("late", resultOf(source.copy().completeOnTimeout("late", 0, TimeUnit.SECONDS)));
    assertFalse(source.isDone());
    Stage.failureOf(TimeoutException.class, source.orTimeout(0, TimeUnit.SECONDS));
  }

  @ParameterizedTest
  @EnumSource
  void holderOfAMinimalStageCannotCompleteIt(Maker maker) throws Exception {
    Open open = open(maker);
    CompletionStage<Object> minimal = open.future.minimalCompletionStage();
    assertTrue(minimal.toCompletableFuture().cancel(true));
    open.end(Ending.VALUE);
    assertEquals("value", resultOf(minimal.toCompletableFuture()));
  }

  @ParameterizedTest
  @EnumSource
  void supplierThatThrowsFailsTheFuture(Maker maker) throws Exception {
    assertEquals(
        "CompletionException(ArithmeticException(null))",
        outcomeOf(
            open(maker)
                .future
                .completeAsync(
                    () -> {
                      throw new ArithmeticException();
                    })));
  }

  @ParameterizedTest
  @EnumSource
  void longChainNeedsNoStack(Maker maker) throws Exception {
    Open open = open(maker);
    CompletableFuture<Object> last = open.future;
    for (int link = 0; link < 20_000; link++) {
      last = last.thenCompose(CompletableFuture::completedFuture).copy();
    }
    open.end(Ending.VALUE);
    assertEquals("value", resultOf(last));
  }

  @ParameterizedTest
  @EnumSource
  void joinLetsAForkJoinPoolRunTheTaskThatAnswers(Maker maker) throws Exception {
    for (View view : List.of(View.ITSELF, View.STAGE)) {
      Open open = open(maker);
      CompletableFuture<Object> future = view.of.apply(open.future);
      ForkJoinPool pool = new ForkJoinPool(1);
      try {
        CompletableFuture<Thread> worker = new CompletableFuture<>();
        FutureTask<Object> joined =
            new FutureTask<>(
                () -> {
                  worker.complete(Thread.currentThread());
                  return future.join();
                });
        pool.execute(joined);
        Rig.until(() -> LockSupport.getBlocker(resultOf(worker)) != null);
        pool.execute(() -> open.end(Ending.VALUE));
        assertEquals("value", resultOf(joined));
      } finally {
        pool.shutdown();
      }
    }
  }
}
