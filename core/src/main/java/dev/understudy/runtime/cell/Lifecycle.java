package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Children;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Tenancy;
import dev.understudy.runtime.waiting.WaitGraph;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * An actor's phase and its instance. Only the actor's own turn changes them, in {@link #attend}.
 *
 * <pre>
 * DOWN     -> STARTING  by the parent's start; a new actor is DOWN
 * STARTING -> RUNNING   once onStart has returned, and the last step of what it awaited
 * RUNNING  -> FAILED    by its own turn, as does a failed start; the mailbox keeps accepting
 * FAILED   -> RUNNING   by the parent's resume
 * any      -> STOPPING  by the parent's halt or end, or once the mailbox is closed and empty
 * STOPPING -> DOWN      after a halt, when its children have ended and onStop has returned
 * STOPPING -> ENDED     likewise, for good
 * STOPPING -> STARTING  in a renewal, which is a halt and a start in one
 * </pre>
 *
 * <p>A method that calls user code returns false if that call was abandoned. Its thread must then
 * leave the actor alone.
 *
 * @param <M> the type of the messages
 */
public abstract class Lifecycle<M> extends MailboxNode<M> {
  private static final Phase[] PHASES = Phase.values();

  // Written by the owner of the mailbox.
  private volatile byte phase; // an ordinal, since a reference would make every actor larger
  private @Nullable Callable<? extends Actor<M>> factory;
  private @Nullable Instance<M> instance;
  private volatile @Nullable Intake intake; // only while it is needed; read by any thread

  private volatile @Nullable Failures failures; // made on first use, under this lock

  Lifecycle(Node parent, @Nullable String name, ActorSpec<M> spec) {
    super(parent, name, ApiAccess.get().settingsOf(spec));
    factory = ApiAccess.get().factoryOf(spec);
    if (Intake.isAlwaysNeeded(settings().pacing())) {
      intake = new Intake(this);
    }
  }

  /** Returns the queue that it takes from beside its mailbox, if any. */
  abstract @Nullable MessageSource source();

  /** Returns its tie to its group, if it is the actor of a key. */
  final @Nullable Tenancy tenancy() {
    return attachment() instanceof Tenancy tenancy ? tenancy : null;
  }

  /** Returns the phase. For any thread. */
  public final Phase phase() {
    return PHASES[phase];
  }

  @SuppressWarnings("EnumOrdinal") // never stored or sent
  private void enter(Phase next) {
    phase = (byte) next.ordinal();
  }

  /** Returns whether an instance has made way for another. */
  public final boolean wasHalted() {
    Failures known = failures;
    return known != null && known.wasHalted();
  }

  /** Returns the instance; off the turn, a recent one. */
  final @Nullable Instance<M> instance() {
    return instance;
  }

  final @Nullable Pipes pipes() {
    Instance<M> current = instance;
    return current == null ? null : current.pipesIfAny();
  }

  final @Nullable Failures failuresIfAny() {
    return failures;
  }

  final Failures failures() {
    Failures existing = failures;
    if (existing != null) {
      return existing;
    }
    synchronized (this) {
      Failures made = failures == null ? new Failures(this) : failures;
      failures = made;
      return made;
    }
  }

  final PendingStop pendingStop() {
    return failures().pendingStop();
  }

  final @Nullable Intake intakeIfAny() {
    return intake;
  }

  /** Returns the intake, and takes the actor off its fast path. For the turn. */
  final Intake intake() {
    Intake made = intake == null ? new Intake(this) : intake;
    intake = made;
    lookBeforeNextMessage();
    return made;
  }

  @Override
  final Batching batching() {
    return checkNotNull(checkNotNull(intake).batching());
  }

  /** Returns whether it takes no message until an awaited stage has completed. For any thread. */
  public final boolean isAwaiting() {
    Intake own = intake;
    return own != null && own.deferral().isAwaiting();
  }

  @Override
  public final @Nullable Throwable failure() {
    Failures known = failures;
    return known == null ? null : known.cause();
  }

  /** Acts on signals until messages may be taken. Returns false if the turn is over instead. */
  final boolean attend(Runner runner) {
    Failures known = failures;
    Throwable refusal = known == null ? null : known.takeRefusal();
    boolean offLane = refusal != null;
    while (true) {
      if (refusal == null && (offLane || runner.isSpent()) && wouldRunUserCode()) {
        // A start that keeps failing must not keep the thread, nor may work stay off its lane.
        lookBeforeNextMessage();
        dispatchTurn();
        return false;
      }
      int signals = clearSignals(~Signals.STICKY);
      if (signals != Signals.POKE || !isUnhindered()) {
        standUp();
      }
      if (!obey(runner, signals, refusal) || phase() == Phase.ENDED) {
        return false;
      }
      refusal = null;
      if (has(Signals.POKE) || (offLane && isUp())) {
        continue;
      }
      if (isUp() && settleOverdrafts() && !Drain.isWaiting(this)) {
        admitMessages();
        return true;
      }
      lookBeforeNextMessage();
      standDown();
      if (trySuspend()) {
        return false;
      }
    }
  }

  /** Returns whether it has an instance to call. Between turns, STARTING means that it awaits. */
  private boolean isUp() {
    return phase() == Phase.RUNNING || phase() == Phase.STARTING;
  }

  private void admitMessages() {
    Failures known = failures;
    Intake own = intake;
    if (known != null && known.retryDelay() > 0) {
      own = intake();
    } else if (own != null && own.isSpare()) {
      own.standDown();
      own = null;
      intake = null;
    }
    Tenancy tenancy = tenancy();
    if (settings().handlerNanos() != Durations.FOREVER) {
      // Keeps the interrupt for one call's timeout from the next call; see Runner.
      VarHandle.fullFence();
    } else if (own == null && (tenancy == null || !tenancy.needsAttention())) {
      takeFastPath();
    } else {
      lookBeforeNextMessage();
    }
  }

  final void standDown() {
    Intake own = intake;
    if (own != null) {
      own.standDown();
    }
  }

  private boolean wouldRunUserCode() {
    return !has(Signals.HALT | Signals.END) && (isUp() || has(Signals.START));
  }

  private void standUp() {
    MessageSource source = source();
    if (source != null) {
      source.standUp();
    }
  }

  private boolean obey(Runner runner, int signals, @Nullable Throwable refusal) {
    if ((signals & (Signals.HALT | Signals.END)) != 0) {
      cutAwaitShort((signals & Signals.END) == 0 ? "a restart" : "its end");
    }
    Failures known = failures;
    if (known != null) {
      known.settle(signals);
    }
    if ((signals & Signals.END) != 0) {
      return endUndrained(runner, (signals & Signals.EXPIRED) != 0);
    } else if (phase() == Phase.STOPPING) {
      return stopInstance(runner, pendingStop().exit());
    } else if ((signals & Signals.HALT) != 0) {
      return stopInstance(runner, Exits.of(Exit.Reason.RESTARTING, failure()));
    } else if ((signals & Signals.RESUME) != 0 && phase() == Phase.FAILED) {
      failures().onResume();
      enter(Phase.RUNNING);
    } else if ((signals & Signals.START) != 0 && phase() == Phase.DOWN && !hasNothingToStartFor()) {
      if (refusal != null) {
        fail(refusal, null, false);
      } else if (!startInstance(runner, true)) {
        return false;
      }
    }
    return has(Signals.POKE) || proceed(runner, refusal);
  }

  /** Does what follows from the actor's own state, with no command pending. */
  private boolean proceed(Runner runner, @Nullable Throwable refusal) {
    if (isUp()) {
      Failures known = failures;
      Throwable inflicted = known == null ? null : known.takeInflicted();
      if (inflicted != null) {
        fail(inflicted, endAwait(), phase() == Phase.RUNNING);
      } else if (Drain.isOver(this)) {
        return stopInstance(runner, has(Signals.PASSIVATED) ? Exits.PASSIVATED : Exits.STOPPED);
      } else if (refusal != null) {
        fail(refusal, endAwait(), false);
      }
    } else if (phase() == Phase.DOWN && isClosed()) {
      // Only an actor that has been up may skip its start: a new one's may still be on its way.
      if (wasHalted() && Drain.isOver(this)) {
        return stopInstance(runner, Exits.STOPPED);
      }
      parent().childClosed(this);
    }
    return true;
  }

  /** Ends an open await without its step, and returns the item that it was for, if any. */
  private @Nullable Object endAwait() {
    return isAwaiting() ? intake().deferral().cutShort() : null;
  }

  /** Ends an open await for a stop. Its handler has begun, so the message counts as failed. */
  final void cutAwaitShort(String stop) {
    if (isAwaiting()) {
      Object item = endAwait();
      if (item != null) {
        String why = briefPath() + " was awaiting a stage that did not complete before " + stop;
        failures().beginCutShort(new CancellationException(why), item);
      } else if (isOverdue()) {
        reporter().cutShort();
      }
    }
  }

  /** Returns whether a new instance would have nothing to drain but the pipes that it opens. */
  private boolean hasNothingToStartFor() {
    return wasHalted() && Drain.isEmptied(this);
  }

  /**
   * Acts on a call that has not handled its item. If it threw, that fails the actor, which is
   * renewed if the parent says so at once.
   */
  final boolean onUnhandled(Runner runner, Object item, Throwable thrown) {
    if (thrown == Calls.ABANDONED) {
      return false;
    } else if (thrown == Calls.DEFERRED) {
      intake().deferral().grant(item);
      return true;
    }
    fail(thrown, item, true);
    return !failures().takeRenewal() || renew(runner);
  }

  private void fail(Throwable cause, @Nullable Object item, boolean resumable) {
    Intake own = intake;
    if (own != null) {
      own.deferral().dropWishes();
    }
    Failures known = failures();
    known.begin(cause, item);
    leaveLine();
    lookBeforeNextMessage();
    enter(Phase.FAILED);
    parent().childFailed(this, cause, resumable);
    if (!known.isRenewing() && !has(Signals.RESUME | Signals.HALT | Signals.END)) {
      WaitGraph.check(this);
    }
  }

  private boolean renew(Runner runner) {
    failures().settle(Signals.HALT);
    beginStop();
    if (dismissInstance(runner, Exits.of(Exit.Reason.RESTARTING, failure())) == null) {
      return false;
    }
    failures().onHalted();
    if (has(Signals.HALT | Signals.END) || hasNothingToStartFor()) {
      enter(Phase.DOWN);
      return true;
    }
    return startInstance(runner, false);
  }

  private boolean startInstance(Runner runner, boolean awaited) {
    if (wasHalted()) {
      failures().onRestart();
      reporter().restart(this);
    }
    Children children = childrenIfAny();
    if (children != null) {
      children.reopen();
    }
    enter(Phase.STARTING);
    Throwable thrown = Calls.make(this, runner, Envelope.Hook.START, this::buildInstance);
    if (thrown == Calls.DEFERRED) {
      intake().deferral().setStartAwaited(awaited);
    }
    return afterStartStep(thrown, awaited);
  }

  /**
   * Acts on the end of onStart, or of a step that follows it.
   *
   * @param awaited whether the parent waits to hear of the start
   */
  final boolean afterStartStep(@Nullable Throwable thrown, boolean awaited) {
    if (thrown == null) {
      enter(Phase.RUNNING);
      if (awaited) {
        parent().childStarted(this);
      }
    } else if (thrown == Calls.DEFERRED) {
      intake().deferral().grant(Envelope.Hook.START);
    } else if (thrown != Calls.ABANDONED) {
      fail(thrown, null, false);
    }
    return thrown != Calls.ABANDONED;
  }

  private void buildInstance() throws Exception {
    Actor<M> actor =
        checkNotNull(checkNotNull(factory).call(), "the actor's factory returned null");
    if (hasTurns()) {
      Instance<M> built = new Instance<>(this, actor);
      instance = built;
      built.onStart();
    }
  }

  private boolean endUndrained(Runner runner, boolean expired) {
    Exit exit =
        hasTurns() ? Exits.forced(expired, failure()) : Exits.of(Exit.Reason.ABANDONED, failure());
    boolean unused = closeMailbox();
    Drain.discardMail(
        this, expired ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED, failure());
    return stopInstance(runner, exit);
  }

  /** Ends the instance, if its children have ended; otherwise the last of them pokes the actor. */
  private boolean stopInstance(Runner runner, Exit exit) {
    beginStop();
    Children children = childrenIfAny();
    if (children != null) {
      if (exit.reason() == Exit.Reason.RESTARTING && !children.isDraining()) {
        hurryDescendants(false);
      }
      children.drain();
      if (isOverdue()) {
        children.expire();
      }
      if (!children.isDrained()) {
        pendingStop().awaitChildren(exit);
        return true;
      }
    }
    Exit last = dismissInstance(runner, exit);
    if (last == null) {
      return false;
    }
    if (last.reason() == Exit.Reason.RESTARTING) {
      enterHalted();
    } else {
      enterEnded(last);
    }
    return true;
  }

  private void beginStop() {
    enter(Phase.STOPPING);
    lookBeforeNextMessage();
    // A stop comes as a bare poke, which leaves a worker enlisted or holding another's wake-up.
    standUp();
    standDown();
    leaveLine();
    Pipes pipes = pipes();
    if (pipes != null) {
      pipes.stopWaiting();
    }
  }

  /** Lets go of the instance. Returns the exit after onStop, or null if that was abandoned. */
  private @Nullable Exit dismissInstance(Runner runner, Exit exit) {
    Instance<M> old = instance;
    if (old == null) {
      return exit;
    }
    Throwable thrown =
        hasTurns() ? Calls.make(this, runner, Envelope.Hook.STOP, () -> old.onStop(exit)) : null;
    if (thrown == Calls.ABANDONED) {
      return null;
    }
    Exit last = thrown == null ? exit : failures().reportOnStop(exit, thrown);
    // After onStop, which may cancel a timer so that it is no loss.
    old.endAttachments(reasonForLeftovers(last));
    Intake own = intake;
    if (own != null && last.reason() == Exit.Reason.RESTARTING) {
      own.deferral().unstashAll();
    } else {
      Drain.discardStash(this, reasonForLeftovers(last), failure());
    }
    // Only now: if a listener hangs in those reports, a write-off must find the rest.
    instance = null;
    return last;
  }

  private DeadLetter.Reason reasonForLeftovers(Exit exit) {
    if (exit.reason() == Exit.Reason.RESTARTING) {
      return DeadLetter.Reason.RESTARTED;
    }
    return has(Signals.EXPIRED) ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED;
  }

  private void finishPendingStop() {
    Failures known = failures;
    if (known != null) {
      known.finishPendingStop();
    }
  }

  private void enterHalted() {
    failures().onHalted();
    finishPendingStop();
    enter(Phase.DOWN);
    parent().childHalted(this);
    if (!has(Signals.POKE)) {
      WaitGraph.check(this);
      if (isClosed()) {
        poke();
      }
    }
  }

  private void enterEnded(Exit exit) {
    forgetOverdrafts();
    factory = null;
    enter(Phase.ENDED);
    finishPendingStop();
    dispatcher().release();
    terminate(exit);
  }
}
