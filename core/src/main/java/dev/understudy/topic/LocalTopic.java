package dev.understudy.topic;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.ask.AdaptedRef;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A topic's subscribers, and the two passes in which a message reaches them. */
final class LocalTopic<M> implements Topic<M> {
  private final TopicNode node;

  /** By the reference behind any adapter. Guarded by this lock. */
  private final Map<ActorRef<?>, Subscription> subscriptions = new LinkedHashMap<>();

  /** The same, for publishers; made again after a change, under this lock. */
  private volatile @Nullable List<Subscription> listed;

  LocalTopic(Parent parent, String name) {
    Node above = Nodes.toAddTo(checkNotNull(parent, "parent must not be null"));
    node = new TopicNode(above, name);
    above.adopt(node, null);
    // Subscribers that outlive it must not keep it alive. Those that end are then found by publish.
    node.observe(exit -> list().forEach(Subscription::stopObserving));
  }

  @Override
  public Cancellable subscribe(ActorRef<? super M> subscriber) {
    checkNotNull(subscriber, "the subscriber must not be null");
    ActorRef<?> target = subscriber instanceof AdaptedRef<?, ?> to ? to.target() : subscriber;
    Subscription fresh = new Subscription(target, subscriber);
    synchronized (this) {
      Subscription earlier = subscriptions.putIfAbsent(target, fresh);
      if (earlier != null) {
        earlier.way = subscriber;
        return earlier;
      }
      listed = null;
    }
    fresh.subscriber.observe(fresh);
    if (fresh.cancelled || node.exit() != null) {
      fresh.stopObserving();
    }
    return fresh;
  }

  private List<Subscription> list() {
    List<Subscription> known = listed;
    if (known == null) {
      synchronized (this) {
        known = List.copyOf(subscriptions.values());
        listed = known;
      }
    }
    return known;
  }

  @Override
  public void publish(M message) {
    checkNotNull(message, "a message must not be null");
    Round round = new Round();
    for (Subscription subscription : list()) {
      if (subscription.isLive()) {
        round.offer(subscription.way, message);
      }
    }
    round.finish();
    if (round.copies == 0 && node.parent().exit() != null) {
      node.reporter().deadLetter(node, message, DeadLetter.Reason.CLOSED, null);
    }
  }

  @Override
  public String toString() {
    return node.path();
  }

  /** One message on its way to all. No subscriber's trouble costs another its copy. */
  private static final class Round {
    private final List<Runnable> withoutRoom = new ArrayList<>();
    private @Nullable Throwable failure;
    int copies;

    <T> void offer(ActorRef<T> way, T message) {
      copies++;
      try {
        if (way instanceof AdaptedRef<T, ?> adapted) {
          offerAdapted(adapted, message);
        } else {
          offerCopy(way, message);
        }
      } catch (Throwable e) {
        keep(e);
      }
    }

    /** Converts here, so that a second try does not convert again. */
    private <T, R> void offerAdapted(AdaptedRef<T, R> way, T message) {
      offerCopy(way.target(), way.convert(message));
    }

    private <T> void offerCopy(ActorRef<T> target, T copy) {
      if (target.offer(copy) != SendResult.ACCEPTED) {
        withoutRoom.add(() -> target.tell(copy));
      }
    }

    void finish() {
      for (Runnable tell : withoutRoom) {
        try {
          tell.run();
        } catch (Throwable e) {
          keep(e);
        }
      }
      if (failure != null) {
        Throwables.throwIfUnchecked(failure);
        throw new UndeclaredThrowableException(failure); // as from a Kotlin lambda
      }
    }

    @SuppressWarnings("ReferenceEquality") // an exception cannot suppress itself
    private void keep(Throwable e) {
      if (failure == null) {
        failure = e;
      } else if (failure != e) {
        failure.addSuppressed(e);
      }
    }
  }

  private final class Subscription implements Cancellable, Consumer<Exit> {
    private final ActorRef<?> target;
    final Node subscriber;
    volatile ActorRef<? super M> way;
    volatile boolean cancelled;

    Subscription(ActorRef<?> target, ActorRef<? super M> way) {
      this.target = target;
      this.subscriber = Nodes.behind(target);
      this.way = way;
    }

    boolean isLive() {
      if (subscriber.exit() != null) {
        drop();
      }
      return !cancelled;
    }

    @Override
    public void accept(Exit exit) {
      drop();
    }

    @Override
    public boolean cancel() {
      boolean wasLive = drop() && subscriber.exit() == null;
      stopObserving();
      return wasLive;
    }

    private boolean drop() {
      synchronized (LocalTopic.this) {
        cancelled = true;
        boolean removed = subscriptions.remove(target, this);
        if (removed) {
          listed = null;
        }
        return removed;
      }
    }

    void stopObserving() {
      subscriber.unobserve(this);
    }
  }
}
