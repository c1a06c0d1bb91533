package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Exit;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A watch, and the item that it puts in the watcher's mailbox when the watched node ends. */
final class Watch extends Envelope implements Consumer<Exit> {
  private final Attachments owner;
  private final Node watched;
  private final Function<Exit, ?> toMessage;
  private @Nullable Exit exit; // published by the mailbox
  private @Nullable Object message; // confined to the turn

  Watch(Attachments owner, Node watched, Function<Exit, ?> toMessage) {
    this.owner = owner;
    this.watched = watched;
    this.toMessage = toMessage;
  }

  @Override
  public void accept(Exit end) {
    exit = end;
    boolean unused = owner.actor().post(this);
  }

  @Override
  public boolean admit(Participant actor, boolean isRetry) {
    return isRetry ? !owner.isClosed() : owner.take(watched, this);
  }

  @Override
  public Object open() {
    if (message == null) {
      message = checkNotNull(toMessage.apply(exit), "the notice function returned null");
    }
    return message;
  }

  @Override
  public Object message() {
    return message == null ? checkNotNull(exit) : message;
  }

  @Override
  public boolean outlivesInstance() {
    return false;
  }

  @Override
  public boolean isInLedger() {
    return false;
  }
}
