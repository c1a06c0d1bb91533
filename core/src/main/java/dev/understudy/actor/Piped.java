package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.DeadLetter;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** A stage's outcome on its way to the instance that asked for it. */
final class Piped<T extends @Nullable Object> extends Envelope {
  private final Attachments owner;
  private final BiFunction<@Nullable T, @Nullable Throwable, ?> toMessage;

  // Published by the mailbox, then confined to the turn.
  private @Nullable T value;
  private @Nullable Throwable failure;
  private @Nullable Object message;

  Piped(Attachments owner, BiFunction<@Nullable T, @Nullable Throwable, ?> toMessage) {
    this.owner = owner;
    this.toMessage = toMessage;
  }

  void arrive(@Nullable T result, @Nullable Throwable thrown) {
    value = result;
    failure =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (!owner.cell.post(this)) {
      owner.cell.engine.reporter.deadLetter(owner.cell, this, DeadLetter.Reason.CLOSED, null);
    }
  }

  @Override
  boolean admit(Cell<?> cell) {
    // Once it has become a message, its further attempts go to whichever instance is there.
    if (owner.closed && message == null) {
      cell.engine.reporter.deadLetter(cell, this, DeadLetter.Reason.RESTARTED, null);
      return false;
    }
    return true;
  }

  @Override
  Object open() {
    if (message == null) {
      message = checkNotNull(toMessage.apply(value, failure), "the pipe's function returned null");
    }
    return message;
  }

  /** The function may use the actor's fields, so it is not run for a report. */
  @Override
  Object message() {
    if (message != null) {
      return message;
    }
    return failure != null ? failure : value != null ? value : Optional.empty();
  }
}
