package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.send.Destination;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The actor that passes its messages to one subscriber. Without demand it awaits some, so its
 * mailbox fills and slows its senders.
 */
final class ActorOutlet<T> implements Flows.Outlet<T> {
  private static final Log log = Log.of(Flows.class);

  private final Downstream<T> downstream;
  private final ActorRef<T> ref;

  /** What the actor awaits, if it does: the subscriber's next request, or its cancel. */
  private volatile CompletableFuture<Boolean> change = new CompletableFuture<>();

  /** Whether the source ended the stream while the mailbox was open, so that none of it is lost. */
  private boolean whole; // guarded by this

  private @Nullable Throwable failure; // guarded by this

  private ActorOutlet(Parent parent, Downstream<T> downstream) {
    this.downstream = downstream;
    // A restart of its group ends the await for demand, and the item in hand must leave no gap.
    ActorSpec<T> spec = ActorSpec.<T>of(() -> this::receive).withAttempts(Integer.MAX_VALUE);
    this.ref = parent.spawn(spec.withLane(Lane.blocking()));
  }

  static <T> void open(Parent parent, Consumer<Flows.Outlet<T>> source, Downstream<T> downstream) {
    ActorOutlet<T> outlet;
    try {
      outlet = new ActorOutlet<>(parent, downstream);
    } catch (IllegalStateException stopping) {
      downstream.open(() -> {});
      downstream.finish(stopping);
      return;
    }
    downstream.open(outlet::onChange);
    CompletableFuture<?> unused =
        outlet.ref.termination().thenAccept(exit -> Blocking.run(() -> outlet.ended(exit)));
    try {
      if (!downstream.isCancelled()) {
        source.accept(outlet);
      }
    } catch (Throwable e) {
      outlet.fail(e);
    }
  }

  @Override
  public ActorRef<T> ref() {
    return ref;
  }

  @Override
  public void complete() {
    synchronized (this) {
      whole |= !isClosed();
    }
    ref.stop();
  }

  @Override
  public void fail(Throwable cause) {
    checkNotNull(cause, "cause must not be null");
    boolean late;
    synchronized (this) {
      late = whole;
      if (!late && failure == null) {
        failure = cause;
      }
    }
    if (late) {
      log.warn("{} failed after it was completed; its subscriber sees a normal end", ref, cause);
    }
    ref.stop();
  }

  private boolean isClosed() {
    return ref instanceof Destination mailbox && mailbox.isClosed();
  }

  private void receive(T item, Context<T> context) {
    if (downstream.isCancelled()) {
      // The stash makes a dead letter of this item, and the deadline of those behind it.
      context.stash();
      ref.stop(Duration.ZERO);
    } else if (downstream.wantsMore()) {
      downstream.deliver(item);
    } else {
      CompletableFuture<Boolean> next = new CompletableFuture<>();
      change = next;
      context.await(next, unused -> receive(item, context));
      if (downstream.isCancelled() || downstream.wantsMore()) {
        next.complete(true); // It came before the field was set, and completed an older future.
      }
    }
  }

  private void onChange() {
    if (downstream.isCancelled()) {
      ref.stop();
    }
    change.complete(true);
  }

  private void ended(Exit exit) {
    Throwable cause;
    synchronized (this) {
      cause = failure;
      if (cause == null && !(whole && exit.reason() == Exit.Reason.STOPPED)) {
        cause =
            new IllegalStateException(
                ref.path() + " was stopped before the end of its stream",
                exit.failure().orElse(null));
      }
    }
    downstream.finish(cause);
  }
}
