package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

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

  void begin() {
    Watch earlier = owner.watches.put(watched, this);
    if (earlier != null) {
      earlier.withdraw();
    }
    watched.observe(this);
  }

  void withdraw() {
    watched.unobserve(this);
  }

  @Override
  public void accept(Exit end) {
    exit = end;
    boolean unused = owner.cell.post(this);
  }

  @Override
  boolean admit(ActorCell<?> cell) {
    return cell.extras().attempting == this ? !owner.closed : owner.watches.remove(watched, this);
  }

  @Override
  Object open() {
    if (message == null) {
      message = checkNotNull(toMessage.apply(exit), "the notice function returned null");
    }
    return message;
  }

  @Override
  Object message() {
    return message == null ? checkNotNull(exit) : message;
  }

  @Override
  boolean outlivesInstance() {
    return false;
  }

  @Override
  boolean isInLedger() {
    return false;
  }
}
