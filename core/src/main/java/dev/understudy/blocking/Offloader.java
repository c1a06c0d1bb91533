package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The state behind {@link Offload}, apart from it so that a test can have its own. */
final class Offloader {
  private volatile @Nullable ActorRef<SlowWork<?>> dispatcher; // set once, under this lock
  private @Nullable Throwable firstInstall; // guarded by this

  <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, Callable<? extends T> work) {
    checkArgument(!checkNotNull(name, "name must not be null").isBlank(), "name must not be blank");
    SlowWork<T> piece = new SlowWork<>(name, checkNotNull(work, "work must not be null"));
    ActorRef<SlowWork<?>> installed = dispatcher;
    return installed == null || SlowWork.isRunningHere()
        ? piece.runInPlace()
        : piece.sendTo(installed);
  }

  void install(Parent parent, Lane lane, int limit) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(lane, "lane must not be null");
    spawn(() -> parent, limit, () -> OffloadDispatcher.onLane(lane, limit));
  }

  void install(Supplier<? extends Parent> parent, Executor executor, int limit) {
    checkNotNull(executor, "executor must not be null");
    spawn(parent, limit, () -> OffloadDispatcher.onExecutor(executor, limit));
  }

  private synchronized void spawn(
      Supplier<? extends Parent> parent, int limit, Callable<OffloadDispatcher> factory) {
    checkArgument(limit > 0, "the offload limit must be at least 1, got %s", limit);
    if (firstInstall != null) {
      throw new IllegalStateException(
          "Offload is already installed; only the application should install it, and only once",
          firstInstall);
    }
    dispatcher =
        parent.get().spawn(ActorSpec.<SlowWork<?>>of("offload", factory).withLane(Lane.blocking()));
    firstInstall = new Throwable("the first install was here");
  }
}
