package dev.understudy.pool.keyed;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.pool.keyed.KeySpecs.Plan;
import dev.understudy.pool.keyed.KeyedGroup.Stage;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Tenancy;
import org.jspecify.annotations.Nullable;

/**
 * A key's actor and its part in the group's drain. An actor that has handled all its mail goes
 * <i>quiet</i> and keeps its instance, since another key may yet send to it. Late mail makes it
 * busy again, while the sender still is. So once no key is busy, none can become so, and all end.
 */
abstract class Tenant<K, M> extends Tenancy {
  final KeyedGroup<K, M> group;
  final K key;
  final ActorCell<M> cell;

  /** Whether the actor is there only to report why the key has no spec or no lane. */
  final boolean isStandIn;

  // Written under this lock.
  private volatile @Nullable LateMail late;
  private volatile boolean quiet;
  private volatile boolean leaving; // it takes no more mail of any kind
  private volatile boolean awaitsChildren;

  private @Nullable ChildWatch childWatch; // confined to the turn

  Tenant(KeyedGroup<K, M> group, K key, Plan<M> plan) {
    this.group = group;
    this.key = key;
    ActorCell<M> made;
    boolean standsIn = plan.isStandIn();
    try {
      made = ActorCell.unlisted(group, plan.spec());
    } catch (RuntimeException | OutOfMemoryError noThread) {
      made = ActorCell.unlisted(group, Plan.<M>failing(noThread).spec());
      standsIn = true;
    }
    cell = made;
    isStandIn = standsIn;
  }

  abstract Activation<K, M> activation();

  /** Returns whether a quiet actor must end at once, because others need its room. */
  abstract boolean makesWayInDrain();

  /** Queues the item that the actor is made for, before it is listed. */
  final synchronized void putFirst(Object item, int hops) {
    if (hops == 0) {
      SendResult unused = cell.put(item, 1);
    } else {
      lateMail().addFirst(item, hops);
    }
  }

  final synchronized SendResult putLate(Object item, int limit, int hops) {
    if (leaving) {
      return SendResult.CLOSED;
    }
    LateMail mail = lateMail();
    if (mail.backlog() >= limit) {
      return SendResult.FULL;
    }
    // The group's walk may not have come here yet.
    closeMailbox();
    mail.add(item, hops);
    awaitsChildren = false;
    if (quiet) {
      quiet = false;
      group.onBusy();
    }
    cell.poke();
    return SendResult.ACCEPTED;
  }

  final synchronized LateMail lateMail() {
    LateMail made = late == null ? new LateMail(activation()) : late;
    late = made;
    return made;
  }

  /** Returns how many hops lie behind the message that the actor is handling. */
  final int hops() {
    LateMail mail = late;
    return mail == null ? 0 : mail.hops();
  }

  final int backlog() {
    LateMail mail = late;
    return cell.backlog() + (mail == null ? 0 : mail.backlog());
  }

  @Override
  public final boolean hasLate() {
    LateMail mail = late;
    return mail != null && mail.backlog() > 0;
  }

  @Override
  public final @Nullable Object takeLate() {
    LateMail mail = late;
    return mail == null ? null : mail.take();
  }

  final void discardLate(Exit exit) {
    LateMail mail = late;
    if (mail != null) {
      boolean overdue =
          exit.reason() == Exit.Reason.DEADLINE || exit.reason() == Exit.Reason.ABANDONED;
      mail.discard(
          overdue ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED, Exits.causeOf(exit));
    }
  }

  /** Falls in with the group's stop. Called under this lock. */
  final void joinDrain() {
    closeMailbox();
    if (group.stage() == Stage.FINISHING && isHeld()) {
      leave();
      cell.poke();
    }
  }

  private void closeMailbox() {
    if (!cell.isClosed()) {
      cell.stop();
    }
  }

  @Override
  public final boolean mayEnd() {
    boolean wasBusy;
    boolean ends;
    boolean mayStay = !quiet && !leaving && !hasLate();
    boolean childIsBusy = mayStay && cell.phase() == Phase.RUNNING && hasBusyChild();
    boolean makesWay = mayStay && !childIsBusy && makesWayInDrain();
    synchronized (this) {
      awaitsChildren = childIsBusy && !hasLate();
      if (childIsBusy || hasLate()) {
        return false;
      }
      ends =
          leaving || makesWay || group.stage() != Stage.DRAINING || cell.phase() != Phase.RUNNING;
      leaving = ends;
      wasBusy = !quiet;
      quiet = true;
    }
    if (wasBusy) {
      group.onQuiet();
    }
    return ends;
  }

  private boolean hasBusyChild() {
    if (childWatch == null && cell.childrenIfAny() != null) {
      childWatch = new ChildWatch(cell, this::stopAwaitingChildren);
    }
    return childWatch != null && childWatch.holdsUpDrain();
  }

  /** Lets it take what has come up meanwhile, such as its stash after a restart, and ask again. */
  final synchronized void stopAwaitingChildren() {
    awaitsChildren = false;
    cell.poke();
  }

  /** Stops holding up the other keys' end, as it will send them nothing more. */
  final void goQuiet() {
    synchronized (this) {
      if (quiet) {
        return;
      }
      quiet = true;
    }
    group.onQuiet();
  }

  @Override
  public final boolean isHeld() {
    return (quiet || awaitsChildren) && !leaving;
  }

  /** Refuses late mail from now on. Called under this lock. */
  final void leave() {
    leaving = true;
  }

  final boolean isLeaving() {
    return leaving;
  }

  @Override
  public final boolean needsAttention() {
    return group.slots.isLimited() || cell.isClosed();
  }

  @Override
  public final ActorRef<M> self() {
    return new KeyRef<>(group, key);
  }

  @Override
  public final void onWait() {
    group.noteIfWaiting(cell);
  }

  @Override
  public final void setStuck(boolean stuck) {
    group.directory.setStuck(key, stuck);
  }

  @Override
  protected final String name() {
    return KeyNames.of(key);
  }
}
