package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.log.Log;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The actor that moves an iterator's items into a buffer, one for each message, so that it can be
 * stopped between any two. While the buffer is full it is listed like a waiting sender and holds no
 * thread. One object serves as every instance, so the position outlives a restart.
 *
 * <p>Invariant: until the end, either one message is queued or running, or the actor is listed.
 */
final class ReadAhead<T> implements Actor<ReadAhead.Signal> {
  private static final Log log = Log.of(ReadAhead.class);

  enum Signal {
    READ
  }

  private final Iterator<? extends T> source;
  private final Buffer<T> buffer;
  private final int capacity;
  private final AtomicBoolean sourceClosed = new AtomicBoolean();

  private ReadAhead(Iterator<? extends T> source, int capacity) {
    this.source = source;
    this.buffer = new Buffer<>(capacity);
    this.capacity = capacity;
  }

  static <T> Receiver<T> start(
      Parent parent, String name, Iterator<? extends T> source, int capacity) {
    ReadAhead<T> actor = new ReadAhead<>(source, capacity);
    ActorRef<Signal> ref =
        parent.spawn(ActorSpec.<Signal>of(name, () -> actor).withLane(Lane.blocking()));
    // An actor that is abandoned, or ends between two instances, gets no last onStop.
    CompletableFuture<?> unused =
        ref.termination().thenAccept(exit -> Blocking.run(() -> actor.cutShort(ref, exit)));
    ref.offer(Signal.READ);
    return new Receiver<>(actor.buffer);
  }

  @Override
  public void receive(Signal signal, Context<Signal> context) {
    ActorRef<Signal> self = context.self();
    // A wake-up may be for a place that has been filled since, so every message looks for itself.
    if (buffer.size() == capacity && Operation.room(buffer).enlist(new Reminder(self))) {
      return;
    }
    try {
      if (buffer.isClosed() || !source.hasNext()) {
        finish(self, null);
        return;
      }
      T item = checkNotNull(source.next(), "the iterator gave null, which a channel cannot carry");
      // This is the only sender and there was room, so only a close can refuse the item.
      if (buffer.offer(item) != SendResult.ACCEPTED) {
        log.warn("{} read 1 item after its channel had closed, and discarded it", self.path());
      }
      self.offer(Signal.READ);
    } catch (Throwable e) {
      finish(self, e);
    }
  }

  @Override
  public void onStop(Context<Signal> context, Exit exit) {
    if (exit.reason() != Exit.Reason.RESTARTING) {
      cutShort(context.self(), exit);
    }
  }

  private void cutShort(ActorRef<Signal> self, Exit exit) {
    if (!buffer.isClosed()) {
      // First, since closing a source that a stuck call is in may block.
      buffer.close(
          Closure.failed(
              new IllegalStateException(
                  self.path() + " was stopped before the end of its iterator",
                  exit.failure().orElse(null))));
    }
    finish(self, null);
  }

  /** Closes the source before the channel, so that receivers hear if that fails. */
  private void finish(ActorRef<Signal> self, @Nullable Throwable thrown) {
    Throwable cause = thrown;
    if (sourceClosed.compareAndSet(false, true) && source instanceof AutoCloseable closeable) {
      try {
        closeable.close();
      } catch (Throwable e) {
        if (cause == null) {
          cause = e;
        } else if (!cause.equals(e)) {
          cause.addSuppressed(e);
        }
      }
    }
    if (!buffer.close(cause == null ? Closure.FINISHED : Closure.failed(cause)) && cause != null) {
      log.warn("The iterator of {} failed after its channel had closed", self.path(), cause);
    }
    self.stop();
  }

  private static final class Reminder extends Waiter {
    private final ActorRef<Signal> self;

    Reminder(ActorRef<Signal> self) {
      this.self = self;
    }

    @Override
    void wake() {
      self.offer(Signal.READ);
    }
  }
}
