package dev.understudy.blocking;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Lets a library mark work as likely to be slow, and leaves it to the application where such work
 * runs. Libraries call {@link #submit}; the application calls {@code install} once, at its start.
 * Until then, and once that install has ended, work runs on the caller, as a {@linkplain Blocking
 * blocking section}.
 */
public final class Offload {
  private static final Offloader GLOBAL = new Offloader();

  private Offload() {}

  /**
   * Has the work run, and returns the future of what it returns or throws.
   *
   * <p>After an install, work starts in the order submitted. Up to 1,024 pieces queue behind the
   * limit, and then callers are held back as by a full mailbox. Work that is cancelled before it
   * starts is not run. Work submitted by offloaded work runs in place, so it cannot deadlock on the
   * limit.
   *
   * @param name what the work is, for logs: it is in the MDC under {@code offload} during the work
   * @throws IllegalArgumentException if the name is blank
   */
  public static <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, Callable<? extends T> work) {
    return GLOBAL.submit(name, work);
  }

  /**
   * Runs later work on the lane, at most {@code limit} pieces at once, under a child of the parent
   * named {@code offload}. When the parent stops, queued work is finished and new work fails. Once
   * that child has ended, nothing is installed, and nothing of it is kept.
   *
   * @throws IllegalStateException if another install is in force
   * @throws IllegalArgumentException if the limit is below 1
   */
  public static void install(Parent parent, Lane lane, int limit) {
    GLOBAL.install(parent, lane, limit);
  }

  /**
   * Runs later work on the executor, at most {@code limit} pieces at once. Work that it refuses
   * fails with that exception; it must not discard what it accepts. The queue belongs to a daemon
   * {@link ActorSystem}, and does not keep the JVM alive. If the executor is a service that has
   * been shut down, another install may take its place.
   *
   * @throws IllegalStateException if another install is in force
   * @throws IllegalArgumentException if the limit is below 1
   */
  public static void install(Executor executor, int limit) {
    GLOBAL.install(
        () -> ActorSystem.builder().name("offload").daemon(true).build(), executor, limit);
  }
}
