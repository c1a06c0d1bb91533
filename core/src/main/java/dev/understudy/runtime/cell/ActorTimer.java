package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.math.LongMath;
import dev.understudy.actor.Cancellable;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Participant;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A timer, and its one item in the mailbox. A periodic one is set again only when its tick is
 * taken, so at most one is ever pending. Whoever takes a one-shot's message out of {@code pending}
 * decides its fate: the handler, a cancel, or the end of the instance, which reports it.
 */
final class ActorTimer extends Envelope implements Cancellable {
  private final Attachments owner;
  private final long period; // 0 for once
  private final Alarm alarm = Alarm.of(this::fire);
  private final AtomicReference<@Nullable Object> pending; // null once the timer has ended

  // Confined to the turn.
  private long due;
  private @Nullable Object taken;

  ActorTimer(Attachments owner, Object message, long period) {
    this.owner = owner;
    this.period = period;
    this.pending = new AtomicReference<>(checkNotNull(message, "a message must not be null"));
  }

  ActorTimer begin(long delay) {
    owner.add(this);
    set(owner.actor().services().timers().after(delay));
    return this;
  }

  private void set(long time) {
    due = time;
    owner.actor().services().timers().set(alarm, time);
    // A cancel from another thread may have found no alarm to unset.
    if (pending.get() == null) {
      alarm.unset();
    }
  }

  private void fire() {
    boolean unused = owner.actor().post(this);
  }

  @Override
  public boolean admit(Participant actor, boolean isRetry) {
    if (isRetry) {
      return outlivesInstance() || !owner.isClosed();
    }
    taken = period == 0 ? pending.getAndSet(null) : pending.get();
    if (period == 0) {
      owner.remove(this);
    } else if (taken != null) {
      long missed = (owner.actor().services().timers().now() - due) / period;
      set(LongMath.saturatedAdd(due, LongMath.saturatedMultiply(missed + 1, period)));
    }
    return taken != null;
  }

  @Override
  public Object message() {
    Object message = taken;
    return message == null ? this : message;
  }

  @Override
  public boolean isInLedger() {
    return false;
  }

  @Override
  public boolean outlivesInstance() {
    return period == 0;
  }

  @Override
  public Envelope unretried() {
    Object message = message();
    taken = null;
    return period == 0 ? new Pending(message) : this;
  }

  @Override
  public void handled() {
    taken = null;
  }

  @Override
  public boolean cancel() {
    return end() != null;
  }

  /** Ends the timer with its instance. */
  void lose(DeadLetter.Reason reason) {
    Object message = end();
    if (message != null && period == 0) {
      owner.actor().reporter().deadLetter(owner.actor(), new Pending(message), reason, null);
    }
  }

  private @Nullable Object end() {
    Object message = pending.getAndSet(null);
    alarm.unset();
    owner.remove(this);
    return message;
  }
}
