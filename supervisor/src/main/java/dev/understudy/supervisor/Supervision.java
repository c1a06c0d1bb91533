package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.understudy.event.Failure;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Member;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Subtree;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Applies a {@link Policy} to one supervisor's children. Its methods run one at a time.
 *
 * <pre>
 * DOWN -> STARTING -> RUNNING          by the parent's start
 * STARTING, RUNNING -> FAILED          past the limit, or by a directive; the parent decides
 * any but ENDING -> HALTING -> DOWN    by the parent's halt
 * any -> ENDING                        by the parent's end, or a deadline
 * </pre>
 */
final class Supervision implements RestartLogic {
  /** What a spawner passes along with a child. */
  record Tag(Role role, @Nullable Promise<Boolean> firstStart, @Nullable Startup startup) {}

  private enum Mode {
    DOWN,
    STARTING,
    RUNNING,
    FAILED,
    HALTING,
    ENDING
  }

  /** How many failed starts in a row end a child that is closing, whatever the policy. */
  private static final int STARTS_WHILE_CLOSING = 5;

  private final Policy policy;
  private final Subtree subtree;
  private @Nullable Sequence shared;
  private Mode mode = Mode.DOWN;
  private long added;

  /** The restarts that were asked for. A field of each slot would make every child larger. */
  private final ListMultimap<Slot, Promise<@Nullable Void>> requests =
      ArrayListMultimap.create(0, 1);

  /** The escalation for a child that got stuck while the parent had the say. */
  private @Nullable Runnable deferred;

  Supervision(Policy policy, Subtree subtree) {
    this.policy = policy;
    this.subtree = subtree;
  }

  private Sequence shared() {
    if (shared == null) {
      shared = new Sequence(subtree, this::sequenceDone);
    }
    return shared;
  }

  private Sequence restartsOf(Slot slot) {
    return policy.strategy == Policy.Strategy.ONE_FOR_ONE ? ownRestartsOf(slot) : shared();
  }

  private Sequence ownRestartsOf(Slot slot) {
    if (slot.restarts == null) {
      slot.restarts = new Sequence(subtree, null);
    }
    return slot.restarts;
  }

  private static Slot slot(Member child) {
    return (Slot) checkNotNull(child.attachment());
  }

  private List<Slot> slots() {
    return subtree.controls().members().stream()
        .filter(child -> child.attachment() != null)
        .map(Supervision::slot)
        .toList();
  }

  private boolean isUp() {
    return mode == Mode.RUNNING || mode == Mode.STARTING;
  }

  @Override
  public void added(Member child, @Nullable Object tag) {
    Slot slot = new Slot(child, tag instanceof Tag given ? given.role : Role.WORKER, added++);
    child.attach(slot);
    if (tag instanceof Tag given) {
      slot.firstStart = given.firstStart;
      slot.startup = given.startup;
      if (given.firstStart != null) {
        given.firstStart.owedBy((Participant) child);
      }
    }
    if (mode == Mode.ENDING) {
      slot.end();
    } else if (isUp() && shared().isIdle()) {
      slot.start();
    } else if (isUp()) {
      shared().start(List.of(slot));
    }
  }

  @Override
  @SuppressWarnings("NullAway") // a Void is null
  public void started(Member child) {
    if (!(child.attachment() instanceof Slot slot)) {
      return;
    }
    slot.failedStarts = 0;
    slot.reportUp();
    if (slot.state == Slot.State.STARTING) {
      slot.state = Slot.State.UP;
      if (slot.restarts != null) {
        slot.restarts.started(slot);
      }
      takeRequests(slot).forEach(done -> done.fulfil(null));
      shared().started(slot);
    } else {
      shared().stillAwaiting(slot);
    }
  }

  @Override
  public void failed(Member child, Throwable cause, boolean resumable) {
    if (!(child.attachment() instanceof Slot slot) || slot.isGoingDown()) {
      return;
    }
    boolean wasUp = slot.state == Slot.State.UP;
    // The older children of a subtree that is still starting are up, and can fail on a message.
    boolean startFailed =
        child instanceof Subtree below ? !wasUp && below.failedToStart() : !wasUp || !resumable;
    if (slot.state == Slot.State.STARTING) {
      takeRequests(slot).forEach(done -> done.fail(new StartException(child.briefPath(), cause)));
    }
    slot.state = Slot.State.FAILED;
    arrived(slot);
    Directive directive = policy.directiveFor(cause);
    if (directive == Directive.RESUME && resumable) {
      slot.resume();
    } else if (directive == Directive.STOP || isBeyondHelp(slot, startFailed)) {
      slot.end();
    } else if (!isUp()) {
      child.announce(mode == Mode.FAILED ? Failure.Decision.ESCALATE : Failure.Decision.RESTART);
    } else if (directive == Directive.ESCALATE) {
      child.announce(Failure.Decision.ESCALATE);
      escalate(cause, describe(child) + " failed, and the policy escalates that", startFailed);
    } else {
      restart(slot, cause, startFailed);
    }
    shared().advance();
  }

  private boolean isBeyondHelp(Slot slot, boolean startFailed) {
    return slot.role == Role.TEMPORARY
        || slot.firstStart != null
        || mode == Mode.ENDING
        || (startFailed && slot.member.isClosing() && ++slot.failedStarts >= STARTS_WHILE_CLOSING);
  }

  private void restart(Slot slot, Throwable cause, boolean startFailed) {
    Sequence restarts = restartsOf(slot);
    boolean together = restarts.isHalting();
    RestartBudget.Limit limit = policy.limits.of(cause);
    if (!together && limit != null && !restarts.budget.trySpend(limit)) {
      slot.member.announce(Failure.Decision.ESCALATE);
      escalate(
          cause,
          (restarts == shared ? "Its children" : describe(slot.member))
              + " failed "
              + limit.describeBreach()
              + "; fix the cause or raise Policy.withMaxRestarts",
          startFailed);
      return;
    }
    if (restarts == shared) {
      // Its halt comes only after those of the newer children, and an ask should not wait for that.
      slot.member.announce(Failure.Decision.RESTART);
    }
    Backoff.Range backoff = policy.backoffs.of(cause);
    if (restarts != shared && !startFailed && backoff == null && slot.member.tryRenew()) {
      // Nothing has to happen between this child's halt and its start.
      slot.state = Slot.State.UP;
    } else if (!together) {
      restarts.restart(group(slot), backoff, startFailed);
    } else if (!restarts.willStart(slot)) {
      restarts.widen(group(slot));
    }
  }

  /** Restarts one child that has not failed, and completes the promise when it is up again. */
  void restartOnRequest(Member child, Promise<@Nullable Void> done) {
    if (!(child.attachment() instanceof Slot slot)
        || slot.state == Slot.State.ENDING
        || child.isClosing()) {
      done.fail(new IllegalStateException(child.briefPath() + " is stopping or has ended"));
    } else if (slot.role == Role.TEMPORARY) {
      done.fail(new IllegalStateException(child.briefPath() + " is temporary: it never restarts"));
    } else {
      requests.put(slot, done);
      if (!isUp() || shared().willStart(slot)) {
        return;
      }
      // An instance that is starting goes too: it may have read what the caller has changed since.
      if (shared().isAwaiting(slot)) {
        shared().widen(List.of(slot));
      } else {
        ownRestartsOf(slot).restart(List.of(slot), null, false);
      }
    }
  }

  private List<Promise<@Nullable Void>> takeRequests(Slot slot) {
    return requests.isEmpty() ? List.of() : requests.removeAll(slot);
  }

  private static String describe(Member child) {
    return child instanceof Subtree ? "A supervisor below it" : child.briefPath();
  }

  /** Returns the children that a failure restarts, less those that wait for a start already. */
  private List<Slot> group(Slot failed) {
    if (policy.strategy == Policy.Strategy.ONE_FOR_ONE) {
      return List.of(failed);
    }
    Subtree.Controls children = subtree.controls();
    List<Slot> group = new ArrayList<>();
    Member child =
        policy.strategy == Policy.Strategy.REST_FOR_ONE ? failed.member : children.after(null);
    while (child != null && child.attachment() instanceof Slot slot && !shared().willStart(slot)) {
      if (slot.restarts != null) {
        slot.restarts.cancel(); // one on request, which the group's takes over
      }
      group.add(slot);
      child = children.after(child);
    }
    return group;
  }

  private void escalate(Throwable cause, String why, boolean startFailed) {
    suspend(Mode.FAILED);
    subtree.controls().fail(cause, why, startFailed);
  }

  /** Drops every restart that is under way, and with it the counts and delays. */
  private void suspend(Mode next) {
    mode = next;
    shared().cancel();
    shared = null;
    for (Slot slot : slots()) {
      if (slot.restarts != null) {
        slot.restarts.cancel();
        slot.restarts = null;
      }
    }
  }

  private void arrived(Slot slot) {
    if (slot.restarts != null) {
      slot.restarts.arrived(slot);
    }
    shared().arrived(slot);
  }

  @Override
  public void halted(Member child) {
    if (child.attachment() instanceof Slot slot && slot.state == Slot.State.HALTING) {
      slot.state = Slot.State.DOWN;
      arrived(slot);
      if (slot.restarts != null) {
        slot.restarts.advance();
      }
      shared().advance();
    }
  }

  @Override
  public void ended(Member child, @Nullable Throwable failure, boolean stuck) {
    Slot slot = slot(child);
    child.attach(null);
    takeRequests(slot).forEach(done -> done.fail(new IllegalStateException("it has ended")));
    slot.reportEnd(failure);
    if (slot.restarts != null) {
      slot.restarts.cancel();
    }
    shared().forget(slot);
    if (slot.role == Role.ESSENTIAL && slot.firstStart == null) {
      subtree.controls().finish(failure);
    } else if (stuck && failure != null && slot.state == Slot.State.HALTING) {
      escalateStuck(child, failure);
    }
    shared().advance();
  }

  private void escalateStuck(Member child, Throwable cause) {
    String why = child.briefPath() + " is stuck, and cannot be restarted beside itself";
    if (isUp()) {
      escalate(cause, why, false);
    } else {
      deferred = () -> escalate(cause, why, false);
    }
  }

  @Override
  public void closing(@Nullable Member child) {
    if (child == null) {
      slots().forEach(this::hurry);
    } else if (child.attachment() instanceof Slot slot) {
      hurry(slot);
    }
  }

  private void hurry(Slot slot) {
    slot.closing = true;
    shared().hurry(slot);
    if (slot.restarts != null) {
      slot.restarts.hurry(slot);
    }
  }

  @Override
  public void start() {
    mode = Mode.STARTING;
    Runnable escalation = deferred;
    deferred = null;
    if (escalation == null) {
      shared().start(slots());
    } else {
      escalation.run();
    }
  }

  @Override
  public void halt() {
    suspend(Mode.HALTING);
    shared().halt(slots());
  }

  private void sequenceDone() {
    if (mode == Mode.STARTING) {
      mode = Mode.RUNNING;
      subtree.controls().started();
    } else if (mode == Mode.HALTING) {
      mode = Mode.DOWN;
      subtree.controls().halted();
    }
  }

  @Override
  public void end() {
    if (mode == Mode.ENDING) {
      return;
    }
    suspend(Mode.ENDING);
    for (Slot slot : slots()) {
      switch (slot.state) {
        case DOWN, FAILED, HALTING -> slot.end();
        case STARTING, UP, ENDING -> {}
      }
    }
  }

  @Override
  public String toString() {
    return policy.toString();
  }
}
