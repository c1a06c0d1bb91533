package dev.understudy.pool.keyed;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Exit;
import dev.understudy.pool.keyed.KeySpecs.Plan;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Recovery;
import dev.understudy.runtime.waiting.Participant;
import org.jspecify.annotations.Nullable;

/**
 * One actor of a key, from its first message to its end, and that actor's supervisor. It is one
 * object with its superclasses, {@link Resident} and {@link Tenant}, so that a key is small. All
 * three write their fields under its lock, which no other key takes but to send to it in a drain or
 * to passivate it.
 *
 * <pre>
 * DOWN     -> STARTING  when its predecessor has ended, it has a slot, and its group is up
 * STARTING -> UP        once onStart has returned; a restart in place leaves it UP
 * either   -> HALTING   for its own failure, or its group's restart
 * HALTING  -> DOWN      once onStop has returned; a backoff may follow
 * any      -> ENDED     by passivation, a stop, or giving up
 * </pre>
 */
final class Activation<K, M> extends Resident<K, M> {
  private enum State {
    DOWN,
    STARTING,
    UP,
    HALTING,
    ENDED
  }

  private volatile State state = State.DOWN;
  private boolean toldToEnd;
  private @Nullable Restarts restarts;

  // The chain of the key's actors. Each is unlisted only after those before it.
  private volatile @Nullable Activation<K, M> older;
  private @Nullable Activation<K, M> newer;
  private boolean accountedFor;
  private boolean unlisted;

  Activation(
      KeyedGroup<K, M> group,
      K key,
      Plan<M> plan,
      @Nullable Activation<K, M> older,
      boolean urgent) {
    super(group, key, plan, urgent);
    this.older = older;
    cell.attach(this);
  }

  static Activation<?, ?> of(ChildNode cell) {
    return (Activation<?, ?>) checkNotNull(cell.attachment());
  }

  @Nullable Activation<K, M> older() {
    return older;
  }

  @Override
  boolean hasEnded() {
    return state == State.ENDED;
  }

  boolean isStarted() {
    State now = state;
    return now != State.DOWN && now != State.ENDED;
  }

  @Override
  Activation<K, M> activation() {
    return this;
  }

  @Override
  protected @Nullable Participant predecessor() {
    Activation<K, M> before = older;
    return before != null ? before.cell : hasSlot() || hasEnded() ? null : group.slots;
  }

  /** It has taken the place of the given one, if any, in the directory. */
  void onListed(@Nullable Activation<K, M> before) {
    if (before == null || !before.passOnTo(this)) {
      older = null;
      advance();
    }
    if (!hasSlot()) {
      reconcile();
    }
  }

  /** Returns false if the successor need not wait. */
  private synchronized boolean passOnTo(Activation<K, M> successor) {
    newer = unlisted ? null : successor;
    return !unlisted;
  }

  /** Unlists the ended actors at the old end of the chain, and lets the first living one start. */
  private void advance() {
    Activation<K, M> first = this;
    while (first != null && first.older == null) {
      if (!first.hasEnded()) {
        first.requestSlot();
        return;
      }
      first = first.unlist();
    }
  }

  /** Returns the successor, which is then the oldest. */
  private @Nullable Activation<K, M> unlist() {
    Activation<K, M> next;
    synchronized (this) {
      if (!accountedFor || unlisted) {
        return null;
      }
      unlisted = true;
      next = newer;
      newer = null;
    }
    group.directory.remove(this);
    if (next != null) {
      next.older = null;
    }
    group.onUnlisted();
    return next;
  }

  /** Does what the group's state and its own call for. May be called at any time. */
  @Override
  synchronized void reconcile() {
    if (state == State.ENDED || group.passDown(cell)) {
      return;
    } else if (group.isCutShort()) {
      giveUp();
    } else if (!group.isOpen()) {
      joinDrain();
      hurryBackoff();
    }
    if (toldToEnd) {
      return;
    } else if (group.isDown()) {
      haltWithGroup();
    } else if (state == State.DOWN && hasSlot() && (restarts == null || !restarts.isPaused())) {
      start();
    }
  }

  private void start() {
    if (group.directory.isStuck(key)) {
      giveUp();
    } else if (group.tryStartOne()) {
      state = State.STARTING;
      cell.start();
    }
  }

  private void haltWithGroup() {
    forgetRestarts();
    if (state == State.STARTING || state == State.UP) {
      state = State.HALTING;
      cell.halt();
    }
  }

  private void forgetRestarts() {
    if (restarts != null) {
      restarts.cancel();
      restarts = null;
    }
  }

  private void giveUp() {
    if (!toldToEnd) {
      toldToEnd = true;
      leave();
      cell.end();
    }
  }

  synchronized void hurryBackoff() {
    if (restarts != null) {
      boolean unused = group.passDown(cell);
      restarts.hurry();
    }
  }

  /** Has the actor drain and end. Later mail goes to a successor. */
  synchronized void stop() {
    leave();
    cell.stop();
    cell.poke();
    hurryBackoff();
  }

  synchronized void onStarted() {
    if (state == State.STARTING) {
      state = State.UP;
    }
    if (restarts != null) {
      restarts.onStarted();
    }
  }

  synchronized void onFailed(Throwable cause, boolean resumable) {
    group.tally.onFailure(cause);
    restartIdleClock();
    if (toldToEnd || (state != State.STARTING && state != State.UP)) {
      return;
    }
    boolean startFailed = state != State.UP || !resumable;
    if (restarts == null) {
      restarts = new Restarts(this);
    }
    long decision = isStandIn ? Recovery.GIVE_UP : restarts.decide(cause, resumable, startFailed);
    if (decision == Recovery.RESUME) {
      cell.resume();
    } else if (decision == Recovery.GIVE_UP) {
      giveUp();
    } else if (decision == 0 && !startFailed && cell.tryRenew()) {
      restarts.onStarted();
    } else {
      state = State.HALTING;
      cell.halt();
    }
  }

  synchronized void onHalted() {
    if (state == State.HALTING) {
      stopAwaitingChildren();
      state = State.DOWN;
      if (restarts != null) {
        restarts.onHalted();
      }
      group.onOneDown();
      reconcile();
    }
  }

  /** A closed actor with nothing to handle skips its start, and late mail may have come since. */
  synchronized void onClosedWhileDown() {
    if ((state == State.STARTING || state == State.UP) && hasLate()) {
      cell.start();
    }
    hurryBackoff();
  }

  void onEnded(Exit exit) {
    boolean wasStarted;
    synchronized (this) {
      wasStarted = isStarted();
      state = State.ENDED;
      leave();
      forgetRestarts();
    }
    discardLate(exit);
    group.tally.onEnded(cell);
    vacate();
    goQuiet();
    if (wasStarted) {
      group.onOneDown();
    }
    synchronized (this) {
      accountedFor = true;
    }
    advance();
  }
}
