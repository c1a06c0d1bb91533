package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.send.Destination;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Tells a publisher's items to an actor, by way of a relay whose mailbox has room for all that was
 * requested. So the publisher never waits. A full target pauses the relay like any other actor, and
 * a paused relay requests nothing.
 */
final class ActorFeed<T> extends Upstream<T> {
  private static final int WINDOW = 64;
  private static final int REFILL = WINDOW / 2;

  private final Parent parent;
  private final ActorRef<? super T> target;
  private volatile @Nullable ActorRef<Object> relay;

  ActorFeed(Parent parent, ActorRef<? super T> target) {
    this.parent = parent;
    this.target = target;
  }

  @Override
  void begin() {
    Relay actor = new Relay();
    ActorRef<Object> ref;
    try {
      ref =
          parent.spawn(
              ActorSpec.<Object>of(() -> actor).withCapacity(WINDOW).withLane(Lane.blocking()));
    } catch (IllegalStateException stopping) {
      giveUp(stopping);
      finish(0);
      return;
    }
    relay = ref;
    CompletableFuture<?> unused =
        ref.termination().thenAccept(exit -> Blocking.run(() -> actor.ended(exit)));
  }

  @Override
  public void onNext(T item) {
    checkNotNull(item, "item must not be null");
    if (!checkNotNull(relay, "an item came that was not requested").tell(item)) {
      giveUp(stoppedEarly(null));
    }
  }

  @Override
  void windUp() {
    ActorRef<Object> ref = relay;
    if (ref != null) {
      ref.stop();
    }
  }

  private boolean isClosed() {
    return relay instanceof Destination mailbox && mailbox.isClosed();
  }

  private IllegalStateException stoppedEarly(@Nullable Throwable cause) {
    return new IllegalStateException(
        "the feed to " + target.path() + " was stopped before the end of its publisher", cause);
  }

  private record TargetEnded(Exit exit) {}

  /** One object serves as every instance, so that a restart of its group requests nothing anew. */
  private final class Relay implements Actor<Object> {
    private boolean started;
    private volatile long told; // written in the turn; read after an abandoned one too

    @Override
    public void onStart(Context<Object> context) {
      relay = context.self(); // The first item can come before spawn has returned.
      context.watch(target, TargetEnded::new);
      if (!started && !isClosed()) {
        started = true;
        request(WINDOW);
      }
    }

    @Override
    public void receive(Object message, Context<Object> context) {
      if (message instanceof TargetEnded notice) {
        end(
            new IllegalStateException(
                target.path() + " ended before the publisher that fed it",
                notice.exit().failure().orElse(null)));
        return;
      }
      try {
        pass(message);
      } catch (Throwable e) {
        end(e);
        throw e;
      }
    }

    @SuppressWarnings({"unchecked", "NonAtomicVolatileUpdate"}) // from onNext; one writer
    private void pass(Object item) {
      if (!target.tell((T) item)) {
        if (!isGivenUp()) {
          end(
              new IllegalStateException(
                  target.path() + " refused an item, since its mailbox is closed or full"));
        }
      } else if (++told % REFILL == 0 && !isClosed()) {
        request(REFILL);
      }
    }

    private void end(Throwable cause) {
      giveUp(cause);
      cancel();
      windUp();
    }

    void ended(Exit exit) {
      if (exit.reason() != Exit.Reason.STOPPED || !isExhausted()) {
        giveUp(stoppedEarly(exit.failure().orElse(null)));
      }
      finish(told);
    }
  }
}
