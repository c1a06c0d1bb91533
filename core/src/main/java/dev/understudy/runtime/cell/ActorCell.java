package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Stall;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Children;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Tenancy;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.Participant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One actor, and its reference. This class is its face to others: the commands of its parent, the
 * interventions of the monitor, and what observers may read. None of them runs the actor's code or
 * changes its phase. All but {@link #writeOff} leave a signal for its next {@link Turn}.
 *
 * <p>The rest is in its superclasses, each of which keeps its own state: {@link Lifecycle}, {@link
 * MailboxNode}, {@code SendingNode} and {@link Node}. As separate objects they would add a tenth or
 * more to an idle actor's size, and a load to every message.
 *
 * @param <M> the type of the messages
 */
public final class ActorCell<M> extends Lifecycle<M> {
  private static final long LISTENER_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /**
   * The JIT compiler inlines no method whose signature names a class that is not loaded. Many
   * programs never make one of these, yet every turn calls a getter that could return it.
   */
  @SuppressWarnings("UnusedVariable")
  private static final List<Class<?>> LOADED =
      List.of(MessageSource.class, Failures.class, Intake.class, Tenancy.class, Propagation.class);

  private final @Nullable MessageSource source;

  private ActorCell(Node parent, @Nullable String name, ActorSpec<M> spec) {
    super(parent, name, spec);
    MessageSource given = null;
    for (Distributor distributor : parent.distributors()) {
      if (distributor instanceof MessageSource.Provider provider) {
        given = provider.sourceFor(this);
      }
    }
    source = given;
    services.watchdog().expect(settings().handlerNanos());
  }

  /**
   * Adds an actor to the parent.
   *
   * @param tag for a supervisor's restart logic
   */
  public static <M> ActorCell<M> spawn(Node parent, ActorSpec<M> spec, @Nullable Object tag) {
    checkNotNull(spec, "spec must not be null");
    ActorCell<M> cell = new ActorCell<>(parent, spec.name().orElse(null), spec);
    try {
      parent.adopt(cell, tag);
    } catch (IllegalArgumentException | IllegalStateException e) {
      cell.dispatcher().release();
      throw e;
    }
    return cell;
  }

  /** Returns a nameless actor that the parent has yet to list and to start. */
  public static <M> ActorCell<M> unlisted(Node parent, ActorSpec<M> spec) {
    return new ActorCell<>(parent, null, spec);
  }

  @Override
  @Nullable MessageSource source() {
    return source;
  }

  @Override
  public void run(Runner runner) {
    Turn.run(this, runner);
  }

  @Override
  public void refused(Throwable cause) {
    failures().refuse(cause);
    lookBeforeNextMessage();
    services.lanes().callbacks().dispatch(this);
  }

  // The parent's commands.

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
    return Participant.current() == this
        && !hasSignals()
        && childrenIfAny() == null
        && settings().stopNanos() == Durations.FOREVER
        && failures().tryRenew();
  }

  @Override
  public void halt() {
    if (settings().stopNanos() != Durations.FOREVER) {
      pendingStop().limitHalt(settings().stopNanos());
    }
    signal(Signals.HALT);
  }

  @Override
  public void stop() {
    if (closeMailbox()) {
      expireAfter(settings().stopNanos());
      if (childrenIfAny() != null && !isDoomed()) {
        visit(this::flush);
      }
    }
  }

  /**
   * This actor's drain may wait for a descendant's batch. One that is closing has seen to its own.
   */
  private boolean flush(Node node) {
    if (node == this || !(node instanceof ActorCell<?> below)) {
      return true;
    }
    below.pokeIntake();
    return !below.isClosing();
  }

  private void pokeIntake() {
    if (intakeIfAny() != null) {
      poke();
    }
  }

  /**
   * Stops an actor that has nothing under way, with {@link Exit.Reason#PASSIVATED}. If this returns
   * true its mailbox is closed and holds nothing, and otherwise nothing has changed. For any
   * thread.
   */
  public boolean tryPassivate() {
    if (!mayPassivate() || !mailbox().tryClaim()) {
      return false;
    }
    boolean closed = false;
    // A whole turn may have come and gone since the first look.
    if (isAtRest()) {
      // Before the close, so that a sender which is refused can tell why.
      boolean unused = mark(Signals.PASSIVATED);
      closed = mailbox().closeIfEmpty();
      if (!closed) {
        clearSignals(Signals.PASSIVATED);
      }
    }
    if (closed) {
      expireAfter(settings().stopNanos());
    }
    lookBeforeNextMessage();
    dispatchTurn();
    return closed;
  }

  /** Returns whether {@link #tryPassivate} would have succeeded just now. */
  public boolean mayPassivate() {
    return mailbox().isIdle() && isAtRest();
  }

  /** Returns whether {@link #tryPassivate} has closed its mailbox. */
  public boolean isPassivated() {
    return isClosed() && has(Signals.PASSIVATED);
  }

  private boolean isAtRest() {
    return phase() == Phase.RUNNING && !hasSignals() && !holdsWork();
  }

  /** Returns whether anything but mail or a call rules a passivation out. A hint off the turn. */
  public boolean holdsWork() {
    Instance<M> current = instance();
    Children children = childrenIfAny();
    Failures failures = failuresIfAny();
    Intake intake = intakeIfAny();
    return hasWorkAside()
        || currentWait() != null
        || (intake != null && intake.waitsForTime())
        || (failures != null && failures.hasRetry())
        || (current != null && current.hasOneShot())
        || (children != null && children.size() > 0);
  }

  /** Returns whether it has work that leaves its mailbox idle. */
  private boolean hasWorkAside() {
    Intake intake = intakeIfAny();
    Pipes pipes = pipes();
    return (intake != null && !intake.deferral().isEmpty()) || (pipes != null && pipes.hasOpen());
  }

  @Override
  public void end() {
    signal(Signals.END);
    stop();
  }

  @Override
  public void announce(Failure.Decision decision) {
    failures().announce(decision);
    signal(Signals.ANNOUNCED);
  }

  @Override
  protected boolean expire() {
    if (has(Signals.EXPIRED)) {
      return false;
    }
    signal(Signals.END | Signals.OVERDUE | Signals.EXPIRED);
    boolean unused = closeMailbox();
    return true;
  }

  @Override
  protected boolean hurry(boolean forDeadline) {
    boolean first = mark(forDeadline ? Signals.NEAR_DEADLINE : Signals.UNDER_RESTART);
    if (first && (pipes() != null || intakeIfAny() != null)) {
      poke();
    }
    return first;
  }

  @Override
  protected void onDoomed() {
    Pipes pipes = pipes();
    if (pipes != null) {
      pipes.onDoomed();
    }
    pokeIntake();
  }

  @Override
  public void childEnded(ChildNode child, Exit exit) {
    boolean failed = exit.reason() == Exit.Reason.FAILED || exit.reason() == Exit.Reason.ABANDONED;
    // Before the child is removed, so that the failure cannot reach this actor's next instance.
    if (failed) {
      exit.failure().ifPresent(this::inflict);
    }
    if (children().remove(child)) {
      poke();
    }
  }

  // Interventions.

  /** Fails this actor before its next message. */
  public void inflict(Throwable cause) {
    failures().inflict(cause);
    poke();
  }

  /** Makes the call fail with the cause when it returns. */
  public void condemn(Call call, Throwable cause) {
    failures().condemn(call, cause);
    signal(Signals.JUDGED);
  }

  /**
   * Takes the actor from a call that will not return, or from a lane that will not run it, and ends
   * it elsewhere.
   *
   * @param call the stuck call, or null if the queued turn has been recalled
   */
  public void abandon(@Nullable Call call, Stall stall) {
    synchronized (this) {
      if (call != null && !call.isRunning()) {
        return;
      }
      markAbandoned();
      if (call != null && attachment() instanceof Tenancy tenancy) {
        tenancy.setStuck(true);
      }
    }
    if (call != null) {
      call.runner().abandon(call);
      TimeoutException cause =
          new TimeoutException(path() + " did not return in time, and was abandoned");
      cause.setStackTrace(stall.stack().toArray(StackTraceElement[]::new));
      failures().beginAbandoned(cause, call.item() instanceof Envelope.Hook ? null : call.item());
    }
    moveTo(services.lanes().rescue());
    lookBeforeNextMessage();
    signal(Signals.END);
    reportAndEnd(stall);
  }

  /** The stall is heard of before the end, unless a listener takes too long over it. */
  private void reportAndEnd(Stall stall) {
    AtomicBoolean ending = new AtomicBoolean();
    Runnable lastTurn =
        () -> {
          if (!ending.getAndSet(true)) {
            dispatchTurn();
          }
        };
    reporter().noteAbandoned(stall);
    Alarm impatience = services.timers().schedule(LISTENER_NANOS, lastTurn);
    Runnable report =
        () -> {
          reporter().stall(stall);
          impatience.unset();
          lastTurn.run();
        };
    dispatcher().dispatch(Task.of(report));
  }

  /**
   * Gives up on an actor that will have no last turn, and reports what it holds if that is safe.
   *
   * @param owned whether no other thread can be in its turn
   */
  public void writeOff(boolean owned) {
    synchronized (this) {
      markAbandoned();
    }
    if (owned) {
      standDown();
      cutAwaitShort("its end");
      failures().settle(Signals.END);
      Drain.discardMail(this, DeadLetter.Reason.DEADLINE, null);
      Instance<M> left = instance();
      if (left != null) {
        left.endAttachments(DeadLetter.Reason.DEADLINE);
      }
    }
  }

  // For observers.

  /** Returns whether it has been told to end without draining, and has yet to. */
  public boolean isToEnd() {
    return has(Signals.END);
  }

  /**
   * Returns whether it has mail, a call, a stash, an await, an open pipe or a pause, or is about to
   * start, stop or try again. Timers that are not due do not count.
   */
  public boolean hasWorkUnderWay() {
    // The mailbox is read twice, since a turn in between may have taken what was aside.
    return exit() == null
        && (!mailbox().isIdle() || hasWorkAside() || has(Signals.POKE) || !mailbox().isIdle());
  }

  /** Returns whether it has mail and waits for its rate limit. */
  public boolean isRateLimited() {
    Intake intake = intakeIfAny();
    return intake != null && intake.isRateLimited();
  }

  /** Returns how many messages are in its stash. */
  public int stashSize() {
    Intake intake = intakeIfAny();
    return intake == null ? 0 : intake.deferral().stashSize();
  }

  /** Returns the piped results that its drain is waiting for, if any. */
  public @Nullable AwaitedPipes awaitedPipes() {
    Pipes pipes = pipes();
    return pipes == null ? null : pipes.awaitedNow();
  }

  @Override
  public NodeCounts counts() {
    return failures().counts();
  }

  @Override
  public NodeFigures.Mishaps mishaps() {
    return failuresIfAny() == null ? NodeFigures.Mishaps.NONE : super.mishaps();
  }

  @Override
  public boolean isClosing() {
    return isDoomed() || isClosed();
  }

  @Override
  public boolean isDown() {
    return phase() == Phase.DOWN ? !has(Signals.START) : phase() == Phase.FAILED;
  }

  @Override
  protected boolean isBeingStopped() {
    return phase() != Phase.STOPPING && has(Signals.HALT | Signals.END);
  }

  @Override
  public @Nullable Thread runningThread() {
    Call call = dispatcher().callOf(this);
    return call == null ? null : call.runner().thread();
  }

  @Override
  protected Hindrance hindrance() {
    Call call = dispatcher().callOf(this);
    if (call != null) {
      return Hindrance.of(call.runner().thread());
    }
    Intake intake = intakeIfAny();
    // A worker that rests beside a full queue has left it to one that waits for a permit.
    boolean rests = source != null && mailbox().isIdle() && source.backlog() > 0;
    if (isDown() || rests || (intake != null && intake.waitsForTime())) {
      return Hindrance.NONE;
    } else if (isAwaiting()) {
      return Hindrance.WORK; // a foreign stage, which mostly stands for I/O
    }
    return laneKind() == LaneKind.EXECUTOR ? Hindrance.UNSEEN : Hindrance.BLOCK;
  }

  @Override
  protected boolean isSlow() {
    return source != null && source.isInSlowCall();
  }
}
