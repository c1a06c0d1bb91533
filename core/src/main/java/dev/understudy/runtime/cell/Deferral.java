package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorSpec;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Runner;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * What an actor has put off with {@code await} and {@code stash}. Confined to the turn, except
 * where noted.
 *
 * <p>A call only notes its wishes and sets {@link Signals#DEFERRED}. They take effect once it has
 * returned, so an item whose call throws or is abandoned has one end, as a failure. An item that is
 * both stashed and awaited for goes to the stash when its last step has returned.
 */
final class Deferral {
  private final Lifecycle<?> actor;

  // The wishes for the item in hand.
  private @Nullable Await<?> wanted;
  private boolean stashing;
  private boolean releasing; // unstashAll has followed stash

  private volatile @Nullable Await<?> open; // read by any thread
  private @Nullable Object subject; // of the open await: an item, or the start hook
  private boolean startAwaited;
  private volatile @Nullable Stash stash; // read by any thread

  Deferral(Lifecycle<?> actor) {
    this.actor = actor;
  }

  // What a call may wish.

  <T extends @Nullable Object> void await(
      CompletionStage<T> stage, ActorSpec.Handler<? super T> then) {
    checkState(
        wanted == null,
        "%s called await twice in one step; await again in the first one's step, or combine the"
            + " stages",
        actor);
    wanted = Await.of(stage, then);
    noteWish();
  }

  void stash(Object item) {
    checkState(!stashing, "%s called stash twice for one message", actor);
    checkState(
        stashSize() + Batch.partsOf(item).size() <= actor.capacity(),
        "the stash of %s is full: it holds %s messages, and its bound is the mailbox's capacity of"
            + " %s; unstash sooner or raise ActorSpec.withCapacity",
        actor,
        stashSize(),
        actor.capacity());
    stashing = true;
    noteWish();
  }

  void unstashAll() {
    Stash kept = stash;
    if (stashing) {
      releasing = true;
    } else if (kept != null) {
      kept.release();
    }
  }

  private void noteWish() {
    boolean unused = actor.mark(Signals.DEFERRED);
  }

  // For the turn.

  /** Grants the wishes of a call that has returned. */
  void grant(Object item) {
    if (wanted != null) {
      subject = item;
      open = wanted;
      wanted = null;
      return;
    }
    Stash kept = madeStash();
    Failures failures = actor.failuresIfAny();
    int attempts = failures == null ? 0 : failures.attemptsAt(item);
    for (Object part : Batch.partsOf(item)) {
      Object aside = part instanceof Envelope envelope ? envelope.setAside() : part;
      if (aside != null) {
        kept.add(new Stash.Entry(aside, attempts));
      }
    }
    dropWishes();
  }

  private Stash madeStash() {
    Stash made = stash == null ? new Stash() : stash;
    stash = made;
    return made;
  }

  /** Has an item that was taken from the mailbox be the next again. */
  void putInFront(Object item) {
    madeStash().addInFront(new Stash.Entry(item, 0));
  }

  /** Forgets the wishes for an item that has met another end. */
  void dropWishes() {
    if (wanted != null) {
      wanted.forget();
      wanted = null;
    }
    stashing = false;
    if (releasing) {
      releasing = false;
      unstashAll();
    }
  }

  /** Returns whether an await is open. For any thread. */
  boolean isAwaiting() {
    return open != null;
  }

  /** Returns whether the open await's step can run. If not, the actor is poked once it can. */
  boolean isStepDue() {
    return checkNotNull(open).isOver(actor);
  }

  /** Notes whether the parent waits to hear of the start that has begun to await. */
  void setStartAwaited(boolean awaited) {
    startAwaited = awaited;
  }

  boolean isStartAwaited() {
    return startAwaited;
  }

  /** Returns what the open await is about. */
  Object subject() {
    return checkNotNull(subject);
  }

  /** Runs the step as one more call about its subject, and returns what that threw. */
  @Nullable Throwable runStep(Runner runner) {
    Object about = subject();
    Await<?> await = close();
    if (stashing) {
      noteWish();
    }
    return Calls.make(actor, runner, about, await::runStep);
  }

  /** Ends the open await without its step. Returns its item, or null if it was the start's. */
  @Nullable Object cutShort() {
    Object about = subject();
    close().forget();
    dropWishes();
    return about instanceof Envelope.Hook ? null : about;
  }

  private Await<?> close() {
    Await<?> await = checkNotNull(open);
    await.leave(actor);
    open = null;
    subject = null;
    return await;
  }

  /** Returns the next item that was put back in front of the mailbox, and leaves it there. */
  Stash.@Nullable Entry peekUnstashed() {
    Stash kept = stash;
    return kept == null ? null : kept.peekInFront();
  }

  Stash.@Nullable Entry takeUnstashed() {
    Stash kept = stash;
    return kept == null ? null : kept.takeInFront();
  }

  /** Returns whether a drain has something to wait for here. */
  boolean holdsUpDrain() {
    return isAwaiting() || peekUnstashed() != null;
  }

  /** Reports all that is in the stash or has been put back from it. */
  void discardStash(DeadLetter.Reason reason, @Nullable Throwable cause) {
    Stash kept = stash;
    Stash.Entry entry;
    while (kept != null && (entry = kept.takeAny()) != null) {
      actor.reporter().deadLetter(actor, Envelope.unretried(entry.item()), reason, cause);
    }
  }

  /** For any thread. */
  int stashSize() {
    Stash kept = stash;
    return kept == null ? 0 : kept.size();
  }

  /** Returns whether nothing is put off. For any thread. */
  boolean isEmpty() {
    Stash kept = stash;
    return open == null && (kept == null || kept.isEmpty());
  }
}
