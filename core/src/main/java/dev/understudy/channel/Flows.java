package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Context;
import dev.understudy.actor.Parent;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

/**
 * Connects actors and channels to {@link Flow}, in both directions. A full mailbox or channel stops
 * the requests to a publisher, and a subscriber that requests nothing fills the mailbox or channel
 * before it. No thread waits meanwhile. Items keep their order, and a stream that was cut short
 * never looks complete.
 *
 * <p>Each subscription to or from an actor is served by an anonymous child of the given parent, on
 * the blocking lane. Each one to or from a channel runs on the given executor.
 */
public final class Flows {
  private Flows() {}

  /**
   * A subscriber that passes its items on. It serves one subscription, and cancels any other. Not
   * for users to implement.
   *
   * @param <T> the type of the items
   */
  public interface Feed<T> extends Flow.Subscriber<T> {
    /**
     * Returns the future of the number of items, the same on every call. It completes once the
     * publisher has completed and every item is in the mailbox or channel. It fails with the
     * publisher's error, after the items that came before it, or with what else cut the stream
     * short. Cancelling it cancels the subscription. It stays pending if nothing is ever subscribed
     * to.
     */
    CompletableFuture<Long> completion();
  }

  /**
   * The way to one subscriber. Safe for any thread. Not for users to implement.
   *
   * @param <T> the type of the items
   */
  public interface Outlet<T> {
    /**
     * Returns the mailbox whose messages go to the subscriber as it requests them. When the
     * subscriber cancels, the actor ends, and what is queued or sent later is a dead letter. If it
     * is stopped in any other way than by {@link #complete}, the subscriber gets an error.
     */
    ActorRef<T> ref();

    /** Closes the mailbox. The subscriber gets what is queued, and then {@code onComplete}. */
    void complete();

    /** Closes the mailbox. The subscriber gets what is queued, and then {@code onError}. */
    void fail(Throwable cause);
  }

  /**
   * Returns a subscriber that tells each item to the target, and requests at most 64 ahead of what
   * the target has accepted. The subscription is cancelled, and the feed fails, when the target
   * refuses an item or ends, or the parent stops. An item that finds no place is a dead letter.
   *
   * @param parent a system or a supervisor
   * @param target an actor, a pool, or any other reference
   * @throws IllegalArgumentException if the parent is an actor's context
   */
  public static <T> Feed<T> subscriber(Parent parent, ActorRef<? super T> target) {
    checkParent(parent);
    return new ActorFeed<>(parent, checkNotNull(target, "target must not be null"));
  }

  /**
   * Returns a subscriber that sends each item to the channel, and requests the next when the
   * channel has accepted it. The publisher's end closes the sender, and its error {@linkplain
   * Sender#fail fails} it. If the channel closes first, the subscription is cancelled and the feed
   * fails; an item that was on its way is discarded with a warning.
   *
   * @param executor goes on with the stream after a wait for room
   */
  public static <T> Feed<T> subscriber(Sender<T> sender, Executor executor) {
    checkNotNull(sender, "sender must not be null");
    return new ChannelFeed<>(sender, checkNotNull(executor, "executor must not be null"));
  }

  /**
   * Returns a publisher that opens an {@link Outlet} for each subscriber. An outlet drains only as
   * its subscriber requests, so a stop without a deadline waits for that.
   *
   * @param parent a system or a supervisor
   * @param source gets each outlet, on the subscribing thread, and should only pass it to whoever
   *     will send; what it throws fails the outlet
   * @throws IllegalArgumentException if the parent is an actor's context
   */
  public static <T> Flow.Publisher<T> publisher(Parent parent, Consumer<Outlet<T>> source) {
    checkParent(parent);
    checkNotNull(source, "source must not be null");
    return subscriber -> ActorOutlet.open(parent, source, new Downstream<>(subscriber));
  }

  /**
   * Returns a publisher of the channel's items. Each subscriber is one more receiver: it takes an
   * item only when it has requested one, and each item goes to one receiver. The channel's end
   * completes it, and a {@linkplain Sender#fail failure's} cause is its error. Cancelling leaves
   * the channel open, with its items.
   *
   * @param executor calls the subscribers
   * @throws IllegalArgumentException for a channel of {@linkplain Channel#ticks ticks}
   */
  public static <T> Flow.Publisher<T> publisher(Receiver<T> receiver, Executor executor) {
    checkNotNull(receiver, "receiver must not be null");
    checkNotNull(executor, "executor must not be null");
    checkArgument(
        !(receiver.core instanceof Ticks),
        "a tick channel has no thread to call a subscriber; publish from an actor with"
            + " Context.every");
    return subscriber ->
        new ChannelSubscription<>(receiver.core, executor, new Downstream<>(subscriber)).start();
  }

  private static void checkParent(Parent parent) {
    checkNotNull(parent, "parent must not be null");
    checkArgument(
        !(parent instanceof Context),
        "a subscription can begin on any thread, where an actor's context cannot spawn; pass"
            + " context.system() or a supervisor");
  }
}
