package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Cancellable;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Participant;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A timer, and its one item in the mailbox. One that repeats is set again only when its tick is
 * taken, so at most one is ever pending. Whoever takes a one-shot's message out of {@code pending}
 * decides its fate: the handler, a cancel, or the end of the instance, which reports it.
 */
abstract class ActorTimer extends Envelope implements Cancellable {
  private final Attachments owner;
  private final AtomicReference<@Nullable Object> pending; // null once the timer has ended
  private @Nullable Object taken; // confined to the turn
  private @Nullable StashedTick stashed; // guarded by this

  ActorTimer(Attachments owner, Object message) {
    this.owner = owner;
    this.pending = new AtomicReference<>(checkNotNull(message, "a message must not be null"));
  }

  /** Sets it for the first time. For the turn. */
  abstract void arm();

  /** Takes it off the clock. For any thread. */
  abstract void disarm();

  /** Returns whether it goes on after a tick. Such a timer ends silently with its instance. */
  boolean repeats() {
    return false;
  }

  /** Sets a repeating timer again as its tick is taken, and returns whether to deliver that. */
  boolean onTick() {
    return true;
  }

  /** Returns true if {@link #onTick} is going to return false. */
  boolean isStale() {
    return false;
  }

  /** Returns the name under which a later timer replaces it, if it has one. */
  @Nullable String name() {
    return null;
  }

  final Timers timers() {
    return owner.actor().services().timers();
  }

  final boolean hasEnded() {
    return pending.get() == null;
  }

  /** Queues the tick. For the timer thread. */
  final void fire() {
    boolean unused = owner.actor().post(this);
  }

  @Override
  public final boolean admit(Participant actor, boolean isRetry) {
    if (isRetry) {
      return outlivesInstance() || !owner.isClosed();
    } else if (!repeats()) {
      taken = pending.getAndSet(null);
      owner.remove(this);
      return taken != null;
    }
    Object message = pending.get();
    boolean due = message != null && onTick();
    // A cancel from another thread may have found no alarm to unset.
    if (hasEnded()) {
      disarm();
    }
    taken = due ? message : taken;
    return due;
  }

  @Override
  public final boolean isWithdrawn() {
    return taken == null && (hasEnded() || isStale());
  }

  @Override
  public final Object message() {
    Object message = taken;
    return message == null ? this : message;
  }

  @Override
  public final boolean isInLedger() {
    return false;
  }

  @Override
  public final boolean outlivesInstance() {
    return !repeats();
  }

  @Override
  public final Envelope unretried() {
    Object message = message();
    taken = null;
    return repeats() ? this : new Pending(message);
  }

  @Override
  public final void handled() {
    taken = null;
  }

  @Override
  public final @Nullable Envelope setAside() {
    Object message = taken;
    taken = null;
    return message == null ? null : stash(message);
  }

  /** Returns null if the timer has been cancelled, or has a tick in the stash already. */
  private @Nullable Envelope stash(Object message) {
    StashedTick tick = new StashedTick(message);
    synchronized (this) {
      if (stashed != null || (repeats() && hasEnded())) {
        return null;
      }
      stashed = tick;
    }
    // A one-shot's name has to find it again, unless a later timer has taken that name.
    return repeats() || owner.putBack(this) ? tick : null;
  }

  @Override
  public final boolean cancel() {
    boolean ended = end() != null;
    synchronized (this) {
      ended |= stashed != null;
      stashed = null;
    }
    return ended;
  }

  /** Ends the timer with its instance. A stashed tick shares the fate of the stash. */
  final void lose(DeadLetter.Reason reason) {
    Object message = end();
    if (message != null && !repeats()) {
      owner.actor().reporter().deadLetter(owner.actor(), new Pending(message), reason, null);
    }
  }

  private @Nullable Object end() {
    Object message = pending.getAndSet(null);
    disarm();
    owner.remove(this);
    return message;
  }

  /** A tick in the stash, which a cancel withdraws as it does a queued one. */
  final class StashedTick extends Envelope {
    private final Object message;
    private boolean redeemed; // confined to the turn

    private StashedTick(Object message) {
      this.message = message;
    }

    private boolean redeem() {
      synchronized (ActorTimer.this) {
        if (stashed == this) {
          stashed = null;
          redeemed = true;
        }
      }
      if (!repeats()) {
        owner.remove(ActorTimer.this);
      }
      return redeemed;
    }

    @Override
    public boolean admit(Participant actor, boolean isRetry) {
      return redeem() && (outlivesInstance() || !owner.isClosed());
    }

    @Override
    public boolean isWithdrawn() {
      synchronized (ActorTimer.this) {
        return !redeemed && stashed != this;
      }
    }

    @Override
    public Object message() {
      return message;
    }

    @Override
    public boolean isInLedger() {
      return false;
    }

    @Override
    public boolean outlivesInstance() {
      return !repeats();
    }

    @Override
    public Envelope unretried() {
      return redeem() && !repeats() ? new Pending(message) : this;
    }

    @Override
    public @Nullable Envelope setAside() {
      return stash(message);
    }
  }
}
