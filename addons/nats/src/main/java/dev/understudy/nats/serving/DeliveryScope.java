package dev.understudy.nats.serving;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import org.jspecify.annotations.Nullable;

/** Calls a worker's handler so that it can see which delivery it has. Throws what it throws. */
public interface DeliveryScope {
  /** For a message from the inbox, on its try number {@code count}. Returns the reply, if any. */
  <M> @Nullable Answer receiveJob(
      Actor<M> worker, M message, Context<M> context, Envelope envelope, int count)
      throws Exception;

  /** For any other message, such as a timer's: the handler sees no delivery. */
  <M> void receiveLocal(Actor<M> worker, M message, Context<M> context) throws Exception;
}
