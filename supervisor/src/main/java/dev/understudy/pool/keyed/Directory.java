package dev.understudy.pool.keyed;

import com.google.common.collect.AbstractIterator;
import com.google.common.math.IntMath;
import dev.understudy.actor.SendResult;
import dev.understudy.pool.keyed.KeySpecs.Plan;
import dev.understudy.pool.keyed.KeyedGroup.Stage;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.waiting.Participant;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's actor for a send, and makes one if there is none. Safe for any thread.
 *
 * <p>Whatever ends an actor first closes its mailbox, in one step with the last append that it
 * accepts. So a send that races with passivation is either in time to prevent it, or is refused. It
 * then lists a successor in the old actor's place, which takes mail at once and starts when the old
 * one has ended. A key's actors thus form a chain, of which the map holds the newest.
 */
final class Directory<K, M> implements Iterable<Activation<K, M>> {
  /** How many sends in a row the keys may pass on once the group is stopping. */
  private static final int MOST_HOPS = 1_000;

  /** The hops of a send that is none of the group's own. */
  private static final int OUTSIDE = Integer.MAX_VALUE;

  private final KeyedGroup<K, M> group;
  private final boolean isLimited;
  private final ConcurrentHashMap<K, ActorCell<M>> newest = new ConcurrentHashMap<>();

  /** The keys whose actor has ended while one of its calls has yet to return. */
  private final Set<K> stuck = ConcurrentHashMap.newKeySet();

  Directory(KeyedGroup<K, M> group) {
    this.group = group;
    this.isLimited = group.slots.isLimited();
  }

  @Nullable ActorCell<M> cellOf(K key) {
    return newest.get(key);
  }

  @SuppressWarnings("unchecked") // this group made it
  Activation<K, M> activationOf(ActorCell<M> cell) {
    return (Activation<K, M>) Activation.of(cell);
  }

  /**
   * Queues the item if the key's actor is there and has room, as for nearly every send. It is kept
   * apart from {@link #put}, and small, so that the compiler inlines it into the sender.
   */
  boolean putAtOnce(K key, Object item) {
    ActorCell<M> cell = newest.get(key);
    // One that is down may be waiting for a slot, which a send from another key must not.
    return cell != null
        && group.isOpen()
        && !(isLimited && cell.phase() == Phase.DOWN)
        && cell.put(item, cell.capacity()) == SendResult.ACCEPTED;
  }

  /** Queues the item for the key, up to {@code extra} past its capacity. */
  SendResult put(K key, Object item, int extra) {
    int hops = hopsOfCaller();
    SendResult result = null;
    while (result == null) {
      result = tryPut(key, item, extra, hops);
    }
    return result;
  }

  /** Returns null if another thread has changed what it went by. */
  private @Nullable SendResult tryPut(K key, Object item, int extra, int hops) {
    Stage stage = group.stage();
    if (!accepts(stage, hops)) {
      return SendResult.CLOSED;
    }
    ActorCell<M> cell = newest.get(key);
    Activation<K, M> old = cell == null ? null : activationOf(cell);
    if (old != null) {
      int limit = IntMath.saturatedAdd(old.cell.capacity(), extra);
      SendResult result =
          stage == Stage.OPEN ? old.cell.put(item, limit) : old.putLate(item, limit, hops);
      if (result != SendResult.CLOSED) {
        if (hops != OUTSIDE) {
          urge(old);
        }
        return result;
      } else if (group.stage() != stage) {
        return null; // it was closed by the group's stop, and is not ending yet
      }
    }
    if (isStuck(key)) {
      return SendResult.CLOSED;
    }
    // Before the admission, which would keep the room for as long as the user's function runs.
    Plan<M> plan = group.terms.specs().planFor(key);
    // A key that is on its way out keeps taking mail, which its mailbox bounds.
    int overdraft =
        old != null ? Integer.MAX_VALUE : hops == OUTSIDE ? extra : group.services().hardLimit();
    if (!group.slots.tryAdmit(overdraft)) {
      return stage == Stage.OPEN ? SendResult.FULL : SendResult.CLOSED;
    }
    return activate(key, plan, old, item, hops, stage) ? SendResult.ACCEPTED : null;
  }

  /** What one key has sent another must not wait for a slot, nor behind an actor that does. */
  private static void urge(Activation<?, ?> receiver) {
    for (Activation<?, ?> each = receiver; each != null; each = each.older()) {
      each.urge();
    }
  }

  private static boolean accepts(Stage stage, int hops) {
    return stage == Stage.OPEN || (stage == Stage.DRAINING && hops <= MOST_HOPS);
  }

  /** Returns the number of the hop that a send by the calling thread would be in a drain. */
  private int hopsOfCaller() {
    Activation<?, ?> sender = caller();
    if (sender == null) {
      return OUTSIDE;
    }
    return sender.cell.phase() == Phase.STOPPING ? MOST_HOPS + 1 : sender.hops() + 1;
  }

  /** Returns the key in whose turn, or whose descendant's, the calling thread is. */
  @Nullable Activation<?, ?> caller() {
    Node node = Participant.current() instanceof Node current ? current : null;
    while (node != null && node.parentIfAny() != group) {
      node = node.parentIfAny();
    }
    return node instanceof ActorCell<?> cell ? Activation.of(cell) : null;
  }

  /** Lists a new actor, which has been admitted, with its first item. False if it came too late. */
  private boolean activate(
      K key, Plan<M> plan, @Nullable Activation<K, M> old, Object item, int hops, Stage stage) {
    group.enter();
    Activation<K, M> made = null;
    boolean listed = false;
    try {
      if (group.stage() == stage) {
        made = new Activation<>(group, key, plan, old, hops != OUTSIDE);
        made.putFirst(item, stage == Stage.OPEN ? 0 : hops);
        listed =
            old == null
                ? newest.putIfAbsent(key, made.cell) == null
                : newest.replace(key, old.cell, made.cell);
      }
    } finally {
      if (!listed) {
        withdraw(made);
      }
    }
    if (made != null && listed) {
      made.onListed(old);
      if (hops != OUTSIDE) {
        urge(made);
      }
      group.sweep.ensureSet();
    }
    return listed;
  }

  private void withdraw(@Nullable Activation<K, M> unlisted) {
    if (unlisted != null) {
      unlisted.cell.dispatcher().release();
    }
    group.slots.withdraw();
    group.onQuiet();
    group.onUnlisted();
  }

  /** Returns where the calling thread should wait, after a send to the key has found no room. */
  Destination placeToWait(K key) {
    ActorCell<M> cell = newest.get(key);
    if (cell == null) {
      // Whoever makes room sends for the waiter, and must not run the user's function.
      Plan<M> plan = group.terms.specs().planFor(key);
      return new Entrance(group.slots, (item, limit) -> enter(key, plan, item, limit));
    }
    int hops = hopsOfCaller();
    if (group.isOpen() || !accepts(group.stage(), hops)) {
      return cell;
    }
    Activation<K, M> activation = activationOf(cell);
    return new Entrance(
        activation.lateMail(), (item, limit) -> activation.putLate(item, limit, hops));
  }

  /** Starts a key for a sender that has waited for a slot. {@code CLOSED} has it begin again. */
  private SendResult enter(K key, Plan<M> plan, Object item, int limit) {
    if (!group.isOpen() || newest.containsKey(key) || isStuck(key)) {
      return SendResult.CLOSED;
    } else if (!group.slots.tryAdmit(limit - group.slots.capacity())) {
      return SendResult.FULL;
    }
    return activate(key, plan, null, item, OUTSIDE, Stage.OPEN)
        ? SendResult.ACCEPTED
        : SendResult.CLOSED;
  }

  /** Forgets an actor that has ended, unless a successor has taken its place. */
  void remove(Activation<K, M> ended) {
    newest.remove(ended.key, ended.cell);
  }

  boolean isStuck(K key) {
    return !stuck.isEmpty() && stuck.contains(key);
  }

  void setStuck(K key, boolean isStuck) {
    if (isStuck) {
      stuck.add(key);
    } else {
      stuck.remove(key);
    }
  }

  /** Returns the activations that have not ended, as weakly consistent as the map's own view. */
  @Override
  public Iterator<Activation<K, M>> iterator() {
    Iterator<ActorCell<M>> chains = newest.values().iterator();
    return new AbstractIterator<>() {
      private @Nullable Activation<K, M> older;

      @Override
      protected @Nullable Activation<K, M> computeNext() {
        while (older != null || chains.hasNext()) {
          Activation<K, M> next = older != null ? older : activationOf(chains.next());
          older = next.older();
          if (!next.hasEnded()) {
            return next;
          }
        }
        return endOfData();
      }
    };
  }
}
