package dev.understudy.runtime.cell;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.api.ActorSettings;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.lanes.Lanes;
import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.mailbox.EvictingMailbox;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.message.Arrival;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.send.SendingNode;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.time.Pacing;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * An actor's mailbox and {@link Signals}, and the scheduling of its turns.
 *
 * <p>Invariant: at most one turn is queued or running. The right to run one is ownership of the
 * mailbox; a turn that cannot take messages keeps that and sets {@link Signals#SUSPENDED}.
 *
 * @param <M> the type of the messages
 */
public abstract class MailboxNode<M> extends SendingNode implements LocalRef<M> {
  private static final VarHandle SIGNALS;

  static {
    try {
      SIGNALS = MethodHandles.lookup().findVarHandle(MailboxNode.class, "signals", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final ActorSettings settings;
  private final Mailbox mailbox;
  private volatile int signals = Signals.SUSPENDED;
  private volatile @Nullable WaitingSenders waitingSenders; // made on first use, under this lock

  // Written by the owner of the mailbox; handed between threads by its tail or the signals.
  private Dispatcher dispatcher;
  private boolean unhindered;

  MailboxNode(Node parent, @Nullable String name, ActorSettings settings) {
    super(parent, name);
    this.settings = settings;
    mailbox = settings.overflow() == Overflow.DROP_OLDEST ? new EvictingMailbox() : new Mailbox();
    dispatcher = services.lanes().dispatcher(settings.lane(), parent.inheritedDispatcher(), name);
  }

  /** Returns what its spec said. */
  public final ActorSettings settings() {
    return settings;
  }

  /** Returns the mailbox, whose consumer's side is for the turn. */
  final Mailbox mailbox() {
    return mailbox;
  }

  @Override
  public final SendResult put(Object item, int limit) {
    return settings.lingers() ? putLingering(item, limit) : queued(mailbox.append(item, limit));
  }

  private SendResult putLingering(Object item, int limit) {
    SendResult result = queued(mailbox.append(new Arrival(item, services.timers().now()), limit));
    onArrival();
    return result;
  }

  /** Queues an item that needs no room. Returns false if the mailbox is closed. */
  final boolean post(Envelope item) {
    Pacing pacing = settings.pacing();
    Appended appended =
        mailbox.appendUncounted(
            pacing.lingers() ? new Arrival(item, services.timers().now()) : item);
    if (pacing.isBatching() && appended != Appended.CLOSED) {
      batching().countUncounted(1);
      onArrival();
    }
    return queued(appended) == SendResult.ACCEPTED;
  }

  /** Returns the batching of an actor that takes batches. For any thread. */
  abstract Batching batching();

  /** Wakes the actor if it lingers and its batch is full now. For whoever has added mail. */
  public final void onArrival() {
    if (has(Signals.LINGERING) && batching().isFull()) {
      signal(Signals.POKE);
    }
  }

  private SendResult queued(Appended appended) {
    if (appended == Appended.WOKE) {
      dispatcher.dispatch(this);
      return SendResult.ACCEPTED;
    }
    return appended == Appended.QUEUED
        ? SendResult.ACCEPTED
        : appended == Appended.FULL ? SendResult.FULL : SendResult.CLOSED;
  }

  /** Takes the next item, and gives its room to a waiting sender. For the turn. */
  final @Nullable Object takeFromMailbox() {
    return giveRoom(mailbox.take());
  }

  /** Likewise, for an item that is {@linkplain Mailbox#takeLone alone}. */
  final @Nullable Object takeLone() {
    return giveRoom(mailbox.takeLone());
  }

  private @Nullable Object giveRoom(@Nullable Object taken) {
    WaitingSenders waiting = waitingSenders;
    if (waiting != null && taken != null) {
      waiting.onOwnTake();
    }
    return taken;
  }

  /** Returns false if the mailbox was closed already. */
  final boolean closeMailbox() {
    Appended appended = mailbox.close();
    if (appended == Appended.CLOSED) {
      return false;
    }
    WaitingSenders waiting = waitingSenders;
    if (waiting != null) {
      waiting.serve();
    }
    if (appended == Appended.WOKE) {
      dispatchTurn();
    } else {
      poke();
    }
    return true;
  }

  @Override
  public final void poke() {
    signal(Signals.POKE);
  }

  /** Sets the bits and makes sure that a turn will see them. */
  final void signal(int bits) {
    int cancelled =
        Signals.LINGERING | ((bits & Signals.HALT) == 0 ? 0 : Signals.START | Signals.RESUME);
    int before;
    do {
      before = signals;
    } while (!SIGNALS.compareAndSet(
        this, before, (before | bits | Signals.POKE) & ~(Signals.SUSPENDED | cancelled)));
    if ((bits & (Signals.HALT | Signals.END)) != 0) {
      Wait wait = currentWait();
      if (wait != null && wait.isInPlace()) {
        wait.release(Wait.BEING_STOPPED);
      }
    }
    // A turn that goes idle looks at the signals afterwards, so one of the two claims the mailbox.
    if ((before & Signals.SUSPENDED) != 0 || mailbox.tryClaim()) {
      dispatchTurn();
    }
  }

  /** Clears the bits and returns the signals as they were. For the turn. */
  final int clearSignals(int bits) {
    int before = signals;
    return (before & bits) == 0 ? before : (int) SIGNALS.getAndBitwiseAnd(this, ~bits);
  }

  final boolean has(int bits) {
    return (signals & bits) != 0;
  }

  final boolean hasSignals() {
    return signals != 0;
  }

  /** Takes the actor from the thread of its turn, which must touch it no more. Under this lock. */
  final void markAbandoned() {
    boolean unused = mark(Signals.ABANDONED);
  }

  /** Sets a bit that stays, with no wake-up, and returns false if it was set already. */
  final boolean mark(int bit) {
    return ((int) SIGNALS.getAndBitwiseOr(this, bit) & bit) == 0;
  }

  /** False once it has been abandoned. */
  @Override
  public final boolean hasTurns() {
    return !has(Signals.ABANDONED);
  }

  /** Returns whether a deadline has passed, so that its calls are interrupted and abandoned. */
  public final boolean isOverdue() {
    return has(Signals.OVERDUE);
  }

  /** Ends the turn until the next signal, unless one has come. */
  final boolean trySuspend() {
    int before = signals;
    return (before & Signals.POKE) == 0
        && SIGNALS.compareAndSet(this, before, before | Signals.SUSPENDED);
  }

  /** Ends the turn until the next message or signal, unless one has come. */
  final boolean tryGoIdle() {
    // A signal that found the mailbox still owned has not dispatched the actor.
    if (!mailbox.tryIdle() || (has(Signals.POKE) && mailbox.tryClaim())) {
      return false;
    }
    WaitingSenders waiting = waitingSenders;
    if (waiting != null && waiting.tryRetire()) {
      forget(waiting);
    }
    return true;
  }

  private synchronized void forget(WaitingSenders retired) {
    if (waitingSenders == retired) {
      waitingSenders = null;
    }
  }

  /** Readies the mailbox for a long stream. For the turn. */
  final void spreadMailbox() {
    if (mailbox.spread(capacity())) {
      services.burstBuffers().add(this);
    }
  }

  @Override
  protected final void shrinkWhenIdle() {
    WaitingSenders waiting = waitingSenders;
    if (waiting != null) {
      waiting.retireWhenUnused();
    }
    mailbox.shrinkWhenIdle();
    // An idle actor shrinks in a turn of its own, as it goes idle again.
    if ((waiting != null || mailbox.isSpread()) && !isClosed()) {
      poke();
    }
  }

  /** Queues a turn. For the owner of the mailbox. */
  final void dispatchTurn() {
    dispatcher.dispatch(this);
  }

  /** Gives up its lane for good. For the owner of the mailbox. */
  final void moveTo(Dispatcher other) {
    dispatcher.release();
    dispatcher = other;
  }

  /** Shows the wait graph an await, or its end. For the turn. */
  final void publishWait(@Nullable Wait wait) {
    setWait(wait);
  }

  /** Returns whether the next message may be taken without a look at anything but the signals. */
  final boolean isUnhindered() {
    return unhindered;
  }

  /** Notes that the turn has found nothing in the way of messages. */
  final void takeFastPath() {
    unhindered = true;
  }

  @Override
  protected final void lookBeforeNextMessage() {
    unhindered = false;
  }

  @Override
  public final WaitingSenders waitingSenders() {
    WaitingSenders existing = waitingSenders;
    if (existing != null && !existing.isRetired()) {
      return existing;
    }
    WaitingSenders made = new WaitingSenders(this);
    synchronized (this) {
      existing = waitingSenders;
      if (existing != null && !existing.isRetired()) {
        return existing;
      }
      waitingSenders = made;
    }
    services.burstBuffers().add(this);
    return made;
  }

  /** Returns the lane that it runs on, which it may have inherited. */
  public final Lane lane() {
    Lane own = settings.lane();
    return own == null ? Lanes.laneOf(dispatcher) : own;
  }

  /** Returns the kind of that lane. */
  public final LaneKind laneKind() {
    return LaneKind.of(lane());
  }

  /** Returns how many messages it has handled; off its turn, a recent count. */
  public final long handled() {
    return mailbox.handled();
  }

  @Override
  public final Dispatcher dispatcher() {
    return dispatcher;
  }

  @Override
  public final Dispatcher inheritedDispatcher() {
    return dispatcher;
  }

  @Override
  public final boolean isHub() {
    return mailbox.isSpread();
  }

  @Override
  public final Node node() {
    return this;
  }

  @Override
  public final Participant participant() {
    return this;
  }

  @Override
  public final int capacity() {
    return settings.capacity();
  }

  @Override
  public final boolean lingers() {
    return settings.lingers();
  }

  @Override
  public final Overflow overflow() {
    return settings.overflow();
  }

  @Override
  public final @Nullable Object evict() {
    return Arrival.unwrap(((EvictingMailbox) mailbox).evict(capacity()));
  }

  @Override
  public final int backlog() {
    return mailbox.size();
  }

  @Override
  public final boolean isClosed() {
    return mailbox.isClosed();
  }
}
