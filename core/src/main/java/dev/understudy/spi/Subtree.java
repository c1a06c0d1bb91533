package dev.understudy.spi;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Waits;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A node of the tree that has children and an {@link RestartLogic}, and no mailbox of its own. */
public interface Subtree {
  /** Returns the path. */
  String path();

  /** Returns the system. */
  ActorSystem system();

  /** Returns the system's clock and its way of waiting. */
  Waits waits();

  /** Adds an actor. The tag is for the {@link RestartLogic}. */
  <M> ActorRef<M> spawn(ActorSpec<M> spec, @Nullable Object tag);

  /** As {@link ActorRef#stop()}. */
  void stop();

  /** As {@link ActorRef#stop()}. */
  void stop(Duration deadline);

  /** Returns a new future of the {@code Exit}. */
  CompletableFuture<Exit> termination();

  /** Stops, and waits for the end unless called on one of the system's threads. */
  void stopAndWait();

  /** Returns whether the failure that the parent has to decide on comes from a failed start. */
  boolean failedToStart();

  /** Returns what only the restart logic may call, from within its events. */
  Controls controls();

  /** The restart logic's side of a subtree. */
  interface Controls {
    /**
     * Returns the children, oldest first. The restart logic may not have heard of the newest yet.
     */
    List<Member> members();

    /** Returns the next of the {@link #members}, if any; for null, the oldest. */
    @Nullable Member after(@Nullable Member child);

    /** Tells the parent that every child is up. */
    void started();

    /** Tells the parent that every child has halted. */
    void halted();

    /**
     * Fails to the parent, which answers with halt or end.
     *
     * @param startFailed whether the cause is a failed start, rather than a failed message
     */
    void fail(Throwable cause, String why, boolean startFailed);

    /** Drains the children and ends, with the failure if there is one. */
    void finish(@Nullable Throwable failure);

    /** Names the child that the restart of others is waiting for, so that cycles can be found. */
    void awaiting(@Nullable Member child);

    /** Runs the action as an event after a delay, unless the returned alarm is unset in time. */
    Alarm schedule(long delayNanos, Runnable action);

    /** Returns a number from 0 to 1, which a simulation's seed decides. */
    double random();
  }
}
