package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Reply;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** One piece of offloaded work. */
final class SlowWork<T extends @Nullable Object> {
  private static final String MDC_KEY = "offload";
  private static final ThreadLocal<@Nullable Boolean> RUNNING = new ThreadLocal<>();

  private final String name;
  private final Callable<? extends T> work;
  private @Nullable Reply<T> reply; // published by the mailbox
  private volatile @Nullable Future<T> result; // set before the submitter can cancel it
  private volatile @Nullable Participant runner;

  SlowWork(String name, Callable<? extends T> work) {
    this.name = name;
    this.work = work;
  }

  /** Returns whether the calling thread is inside work that counts against the limit. */
  static boolean isRunningHere() {
    return RUNNING.get() != null;
  }

  CompletableFuture<T> runInPlace() {
    try {
      return CompletableFuture.completedFuture(Blocking.call(this::callNamed));
    } catch (Throwable e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      return CompletableFuture.failedFuture(e);
    }
  }

  CompletableFuture<T> sendTo(ActorRef<SlowWork<?>> dispatcher) {
    CompletableFuture<T> asked =
        dispatcher.<T>ask(
            given -> {
              reply = given;
              return this;
            },
            BlockingHandle.NO_TIMEOUT);
    result = asked;
    nameRunner();
    return asked;
  }

  /** Runs work that was sent, unless nobody wants it any more. Never throws. */
  void run() {
    Future<T> wanted = result;
    if (wanted != null && wanted.isDone()) {
      return;
    }
    runner = Participant.current();
    nameRunner();
    RUNNING.set(true);
    try {
      checkNotNull(reply).complete(callNamed());
    } catch (Throwable e) {
      fail(e);
    } finally {
      RUNNING.remove();
    }
  }

  /** The submitter and the runner each write and then call this, so one of them sees both. */
  private void nameRunner() {
    Participant participant = runner;
    if (participant != null && result instanceof Promise<?> promise && !promise.isSettled()) {
      promise.owedBy(participant);
    }
  }

  void fail(Throwable cause) {
    checkNotNull(reply).fail(cause);
  }

  private T callNamed() throws Exception {
    String outer = MDC.get(MDC_KEY);
    MDC.put(MDC_KEY, name);
    try {
      return work.call();
    } finally {
      if (outer == null) {
        MDC.remove(MDC_KEY);
      } else {
        MDC.put(MDC_KEY, outer);
      }
    }
  }

  @Override
  public String toString() {
    return "offloaded work " + name;
  }
}
