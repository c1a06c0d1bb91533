package dev.understudy.actor;

import dev.understudy.event.Failure;
import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.mailbox.EvictingMailbox;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * One actor: its reference, and the state that outlives its instances. {@link Turn} feeds it
 * messages, {@link Lifecycle} starts and stops its instances, {@link Failures} reports for it.
 *
 * <pre>
 * DOWN     -> STARTING  by the parent's start; a new cell is DOWN
 * STARTING -> RUNNING   once onStart has returned
 * RUNNING  -> FAILED    by its own turn, as does a failed start; the mailbox keeps accepting
 * FAILED   -> RUNNING   by the parent's resume
 * any      -> STOPPING  by the parent's halt or end, or once the mailbox is closed and empty
 * STOPPING -> DOWN      after a halt, when its children have ended and onStop has returned
 * STOPPING -> STARTING  in a renewal, which is a halt and a start in one
 * STOPPING -> ENDED     likewise, for good
 * </pre>
 *
 * <p>Invariant: at most one turn is queued or running. The right to run one is ownership of the
 * mailbox; a turn that cannot take messages keeps that and sets {@link Signals#SUSPENDED}.
 */
final class ActorCell<M> extends ChildNode implements Destination<M> {
  enum Phase {
    DOWN,
    STARTING,
    RUNNING,
    FAILED,
    STOPPING,
    ENDED
  }

  private static final VarHandle SIGNALS;

  static {
    try {
      SIGNALS = MethodHandles.lookup().findVarHandle(ActorCell.class, "signals", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final ActorSettings settings;
  final Mailbox mailbox;
  final SharedQueue<?>.@Nullable Taker taker;
  volatile int signals = Signals.SUSPENDED;

  // Written by the owner of the mailbox; handed between threads by its tail or the signals.
  volatile Phase phase = Phase.DOWN;
  Dispatcher dispatcher;
  @Nullable Callable<? extends Actor<M>> factory;
  @Nullable Instance<M> instance;

  /** Whether the next message may be taken without a look at anything but the signals. */
  boolean unhindered;

  // Created on first use, under this lock.
  volatile @Nullable Extras extras;
  volatile @Nullable WaitingSenders waitingSenders;

  ActorCell(Node parent, ActorSpec<M> spec) {
    super(parent, spec.name);
    SharedQueue<?> sharedQueue = parent.sharedQueue();
    settings = spec.settings;
    factory = spec.factory;
    mailbox = settings.overflow() == Overflow.DROP_OLDEST ? new EvictingMailbox() : new Mailbox();
    taker = sharedQueue == null ? null : sharedQueue.taker(this);
    dispatcher = services.lanes.dispatcher(settings.lane(), parent, name);
    services.monitor.expect(settings.handlerNanos());
  }

  Extras extras() {
    Extras existing = extras;
    if (existing != null) {
      return existing;
    }
    synchronized (this) {
      Extras made = extras == null ? new Extras() : extras;
      extras = made;
      return made;
    }
  }

  Overdrafts overdrafts() {
    Extras all = extras();
    if (all.overdrafts == null) {
      all.overdrafts = new Overdrafts(this);
    }
    return all.overdrafts;
  }

  @Override
  public WaitingSenders waitingSenders() {
    WaitingSenders existing = waitingSenders;
    if (existing != null) {
      return existing;
    }
    synchronized (this) {
      WaitingSenders made = waitingSenders;
      if (made == null) {
        made = new WaitingSenders(this);
        waitingSenders = made;
      }
      return made;
    }
  }

  @Override
  public SendResult put(Object item, int limit) {
    return queued(mailbox.append(item, limit));
  }

  /** Queues an item that needs no room. Returns false if the mailbox is closed. */
  boolean post(Envelope item) {
    return queued(mailbox.appendUncounted(item)) == SendResult.ACCEPTED;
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

  @Override
  public void stop() {
    if (closeMailbox()) {
      Deadlines.set(this, settings.stopNanos());
    }
  }

  /** Returns false if the mailbox was closed already. */
  boolean closeMailbox() {
    Appended appended = mailbox.close();
    if (appended == Appended.CLOSED) {
      return false;
    }
    WaitingSenders waiting = waitingSenders;
    if (waiting != null) {
      waiting.serve();
    }
    if (appended == Appended.WOKE) {
      dispatcher.dispatch(this);
    } else {
      signal(Signals.POKE);
    }
    return true;
  }

  /** Sets the bits and makes sure that a turn will see them. */
  void signal(int bits) {
    int cancelled = (bits & Signals.HALT) == 0 ? 0 : Signals.START | Signals.RESUME;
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
      dispatcher.dispatch(this);
    }
  }

  /** Clears the bits and returns the signals as they were. For the turn. */
  int clearSignals(int bits) {
    int before = signals;
    return (before & bits) == 0 ? before : (int) SIGNALS.getAndBitwiseAnd(this, ~bits);
  }

  /** Ends the turn until the next signal, unless one has come. */
  boolean trySuspend() {
    int before = signals;
    return (before & Signals.POKE) == 0
        && SIGNALS.compareAndSet(this, before, before | Signals.SUSPENDED);
  }

  boolean has(int bits) {
    return (signals & bits) != 0;
  }

  /** Fails this actor before its next message. */
  void inflict(Throwable cause) {
    extras().inflicted.compareAndSet(null, cause);
    signal(Signals.POKE);
  }

  @Override
  public void run(Runner runner) {
    Turn.run(this, runner);
  }

  @Override
  protected boolean isHub() {
    return mailbox.isSpread();
  }

  @Override
  public void refused(Throwable cause) {
    extras().refusal = cause;
    unhindered = false;
    services.lanes.callbacks.dispatch(this);
  }

  @Override
  public void start() {
    signal(Signals.START);
  }

  @Override
  public void resume() {
    signal(Signals.RESUME);
  }

  @Override
  public boolean tryRenew() {
    // Only from within the report of a failed message, and with nothing to wait for or to obey.
    // A halt that can time out may leave the instance stuck, which the parent has to know.
    if (Participant.current() != this
        || signals != 0
        || childrenIfAny() != null
        || settings.stopNanos() != Durations.FOREVER) {
      return false;
    }
    Extras all = extras();
    all.renewing = all.fault != null && all.fault.item() != null;
    return all.renewing;
  }

  @Override
  public void halt() {
    Deadlines.limitHalt(this);
    signal(Signals.HALT);
  }

  @Override
  public void end() {
    signal(Signals.END);
    stop();
  }

  @Override
  public void announce(Failure.Decision decision) {
    extras().announced = decision;
    signal(Signals.ANNOUNCED);
  }

  @Override
  boolean expire() {
    if (has(Signals.EXPIRED)) {
      return false;
    }
    signal(Signals.END | Signals.OVERDUE | Signals.EXPIRED);
    boolean unused = closeMailbox();
    return true;
  }

  @Override
  void onDoomed() {
    Extras all = extras;
    if (all != null) {
      all.doomedAt = services.timers.now();
    }
  }

  @Override
  void childEnded(ChildNode child, Exit exit) {
    boolean failed = exit.reason() == Exit.Reason.FAILED || exit.reason() == Exit.Reason.ABANDONED;
    // Before the child is removed, so that the failure cannot reach this actor's next instance.
    if (failed && exit.cause != null) {
      inflict(exit.cause);
    }
    if (children().remove(child)) {
      signal(Signals.POKE);
    }
  }

  @Override
  public boolean isClosing() {
    return doomed || mailbox.isClosed();
  }

  @Override
  boolean isDown() {
    return phase == Phase.DOWN ? !has(Signals.START) : phase == Phase.FAILED;
  }

  @Override
  protected boolean hasTurns() {
    Extras all = extras;
    return all == null || !all.abandoned;
  }

  @Override
  public @Nullable Wait currentWait() {
    Extras all = extras;
    return all == null ? null : all.wait;
  }

  @Override
  protected void setWait(@Nullable Wait wait) {
    extras().wait = wait;
  }

  @Override
  protected boolean isBeingStopped() {
    return phase != Phase.STOPPING && has(Signals.HALT | Signals.END);
  }

  @Override
  protected Hindrance hindrance() {
    Dispatcher lane = dispatcher;
    Call call = lane.callOf(this);
    if (call != null) {
      return Hindrance.of(call.runner().thread());
    } else if (isDown()) {
      return Hindrance.NONE;
    }
    return Lanes.laneOf(this).kind == Lane.Kind.EXECUTOR ? Hindrance.UNSEEN : Hindrance.BLOCK;
  }

  @Override
  protected boolean isSlow() {
    return taker != null && taker.isInSlowCall();
  }

  @Override
  NodeCounts counts() {
    return extras().counts;
  }

  @Override
  public Node node() {
    return this;
  }

  @Override
  public Participant participant() {
    return this;
  }

  @Override
  public ActorSettings settings() {
    return settings;
  }

  @Override
  public @Nullable Object evict() {
    return ((EvictingMailbox) mailbox).evict(settings.capacity());
  }

  @Override
  public int backlog() {
    return mailbox.size();
  }

  @Override
  public boolean isClosed() {
    return mailbox.isClosed();
  }
}
