package dev.understudy.actor;

import java.util.List;

/** A {@link BatchActor} as the runtime calls it: with a list where the message would be. */
final class BatchReceiver<M> implements Actor<M> {
  private final BatchActor<M> actor;

  BatchReceiver(BatchActor<M> actor) {
    this.actor = actor;
  }

  @Override
  @SuppressWarnings("unchecked") // a batching spec is never decorated, so no other code sees this
  public void receive(M batch, Context<M> context) throws Exception {
    actor.receive((List<M>) batch, context);
  }

  @Override
  public void onStart(Context<M> context) throws Exception {
    actor.onStart(context);
  }

  @Override
  public void onStop(Context<M> context, Exit exit) throws Exception {
    actor.onStop(context, exit);
  }
}
