package dev.understudy.topic;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Parent;

/**
 * Tells each message to all its subscribers. It has no mailbox and no thread, so each subscriber
 * gets each later message once, in each publisher's order, and a slow one slows the publishers.
 * Safe for any thread. Not for users to implement.
 *
 * @param <M> the type of the messages
 */
public interface Topic<M> {
  /**
   * Adds a topic to the parent. It serves its subscribers for as long as they live, wherever it
   * stands in the order of a shutdown.
   *
   * @param name as for {@link ActorSpec#withName}
   * @throws IllegalArgumentException if the name is malformed or taken
   * @throws IllegalStateException if the parent is stopping or has ended
   */
  static <M> Topic<M> create(Parent parent, String name) {
    return new LocalTopic<>(parent, name);
  }

  /**
   * Adds an actor, a pool or a key. It stays through restarts and passivation, and is dropped when
   * it ends. Subscribing it again only replaces its {@linkplain ActorRef#adapt adapter}.
   *
   * @return what ends the subscription; copies that are queued already are still handled
   */
  Cancellable subscribe(ActorRef<? super M> subscriber);

  /**
   * Tells every subscriber before it returns, those with room first, as {@link ActorRef#tell} does.
   * If an adapter or a send throws, the others get their copies and then this throws the same. With
   * no subscriber the message goes nowhere; once the parent has ended, that is a dead letter.
   */
  void publish(M message);
}
