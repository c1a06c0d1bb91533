package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The state behind {@link Offload}, apart from it so that a test can have its own. */
final class Offloader {
  private final AtomicReference<@Nullable Install> current = new AtomicReference<>();

  /**
   * One install, which lasts until its dispatcher has ended.
   *
   * @param executor null for an install on a lane
   */
  private record Install(
      ActorRef<SlowWork<?>> dispatcher,
      CompletableFuture<Exit> ended,
      @Nullable Executor executor,
      Throwable site) {
    boolean mayBeReplaced() {
      try {
        return ended.isDone()
            || (executor instanceof ExecutorService service && service.isShutdown());
      } catch (IllegalStateException | UnsupportedOperationException managedByAContainer) {
        return false;
      }
    }
  }

  <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, Callable<? extends T> work) {
    checkArgument(!checkNotNull(name, "name must not be null").isBlank(), "name must not be blank");
    SlowWork<T> piece = new SlowWork<>(name, checkNotNull(work, "work must not be null"));
    Install install = current.get();
    return install == null || install.ended.isDone() || SlowWork.isRunningHere()
        ? piece.runInPlace()
        : piece.sendTo(install.dispatcher);
  }

  void install(Parent parent, Lane lane, int limit) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(lane, "lane must not be null");
    replace(() -> parent, null, limit, () -> OffloadDispatcher.onLane(lane, limit));
  }

  /** The system is this install's own, and is closed when the install is replaced. */
  void install(Supplier<ActorSystem> system, Executor executor, int limit) {
    checkNotNull(executor, "executor must not be null");
    replace(system, executor, limit, () -> OffloadDispatcher.onExecutor(executor, limit));
  }

  private synchronized void replace(
      Supplier<? extends Parent> supplier,
      @Nullable Executor executor,
      int limit,
      Callable<OffloadDispatcher> factory) {
    checkArgument(limit > 0, "the offload limit must be at least 1, got %s", limit);
    Install old = current.get();
    if (old != null && !old.mayBeReplaced()) {
      throw new IllegalStateException(
          "Offload is already installed; only the application should install it, and only once",
          old.site);
    }
    Parent parent = supplier.get();
    ActorRef<SlowWork<?>> dispatcher =
        parent.spawn(ActorSpec.<SlowWork<?>>of("offload", factory).withLane(Lane.blocking()));
    Install install =
        new Install(
            dispatcher,
            dispatcher.termination(),
            executor,
            new Throwable("the first install was here"));
    current.set(install);
    CompletableFuture<?> unused =
        install.ended.thenRun(
            () -> {
              current.compareAndSet(install, null);
              if (executor != null) {
                parent.system().close();
              }
            });
    if (old != null) {
      old.dispatcher.stop();
    }
  }
}
