package dev.understudy.durable.host;

import com.google.common.base.Throwables;
import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.SendResult;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The keyed actor on which a key's runs execute. It throws what a handler threw, so that listeners
 * and the log hear of it as of any failure, and is resumed.
 */
final class KeyActor implements Actor<Object> {
  private @Nullable Throwable unreported;

  @Override
  public void receive(Object message, Context<Object> context) throws Exception {
    if (message instanceof Run run) {
      try {
        run.execute();
        unreported = run.failure();
        // A failure names the message in hand, which should be the user's and not the run.
        Object failed = run.failedMessage();
        if (failed != null && context.self().offer(failed) == SendResult.ACCEPTED) {
          return;
        }
      } catch (RuntimeException | Error e) {
        run.redo();
        throw e;
      } finally {
        run.hosted().executed(run);
      }
    }
    Throwable failure = unreported;
    unreported = null;
    if (failure != null) {
      Throwables.throwIfUnchecked(failure);
      throw failure instanceof Exception checked ? checked : new ExecutionException(failure);
    }
  }
}
