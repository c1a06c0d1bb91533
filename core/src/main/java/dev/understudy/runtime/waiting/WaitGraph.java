package dev.understudy.runtime.waiting;

import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.understudy.runtime.time.Timers;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who waits for whom. The graph is not stored: each {@link Party} names its own edges, and whoever
 * adds one publishes it and then calls {@link #check}, so of two that close a cycle together at
 * least one sees it.
 *
 * <p>The graph is never complete, since anybody's lock or future may be an edge. A cycle that it
 * shows is broken at once. For all others it says, as a {@link Hindrance}, how far a party that
 * stands still can be trusted to go on by itself.
 */
public final class WaitGraph {
  /** How many edges a check follows. Whatever lies further is left to a {@link Sweep}. */
  private static final int REACH = 32;

  /** Cycles may span systems, hence a static lock. It is taken only once a knot has been seen. */
  private static final Object BREAKING = new Object();

  private WaitGraph() {}

  /** Releases a wait if the party is in a {@link Knot}: at once, or soon if that is a long one. */
  public static void check(Party party) {
    Timers timers = party.timers();
    Party at = party;
    Party halfway = party;
    for (int steps = 1; steps <= REACH; steps++) {
      Party last = at;
      at = next(at);
      if (at == null && !last.isSlow()) {
        return;
      } else if (at == null || at == party || at == halfway) {
        untie(party, Sets.newIdentityHashSet());
        return;
      }
      halfway = steps == REACH / 2 ? at : halfway;
      timers = timers == null ? at.timers() : timers;
    }
    if (timers == null) {
      untie(party, Sets.newIdentityHashSet());
    } else {
      Sweep.include(party, timers);
    }
  }

  /** Checks them all to any depth, and walks a chain that they share only once. */
  static void checkAll(Collection<Party> parties) {
    Set<Party> moving = Sets.newIdentityHashSet();
    parties.forEach(party -> untie(party, moving));
  }

  private static void untie(Party party, Set<Party> moving) {
    if (Knot.around(party, moving) == null) {
      return;
    }
    List<Wait> released;
    synchronized (BREAKING) {
      Knot knot = Knot.around(party, moving);
      released = knot == null ? List.of() : knot.cut();
    }
    // Waking an actor may call its lane's executor, which must not happen under that lock.
    released.forEach(Wait::wake);
  }

  /** Returns one of those at the near end of what the party waits for, or else the party. */
  public static Party endOfChain(Party party) {
    Party end = party;
    for (int steps = 0; steps < REACH; steps++) {
      Party next = next(end);
      if (next == null) {
        break;
      }
      end = next;
    }
    return end;
  }

  /** Returns the most doubtful of the things that keep the party from going on. */
  public static Hindrance hindranceOf(Party party) {
    Set<Party> seen = Sets.newIdentityHashSet();
    Deque<Party> open = new ArrayDeque<>();
    Hindrance worst = Hindrance.NONE;
    for (Party at = party; at != null && worst != Hindrance.UNSEEN; at = open.poll()) {
      Wait wait = openWait(at);
      if (wait != null && wait.isForRoom() && !wait.isTimed() && wait.blockedOn() != null) {
        continue; // the mailbox that it waits at is watched in the same way
      }
      boolean isEnd = true;
      for (Party next : needs(at, wait)) {
        isEnd = false;
        if (seen.add(next)) {
          open.add(next);
        }
      }
      if (isEnd) {
        Hindrance own = wait == null ? at.hindrance() : Hindrance.UNSEEN;
        worst = own.compareTo(worst) > 0 ? own : worst;
      }
    }
    return worst;
  }

  static @Nullable Wait openWait(Party party) {
    Wait wait = party.currentWait();
    return wait == null || wait.isOver() || wait.released() != null ? null : wait;
  }

  private static @Nullable Party next(Party party) {
    Wait wait = party.currentWait();
    Party target = wait == null ? null : wait.blockedOn();
    return target != null ? target : Iterables.getFirst(party.heldUpBy(), null);
  }

  /** Returns those of whom one has to move before the party, which is in this wait, can. */
  static Iterable<? extends Party> needs(Party party, @Nullable Wait wait) {
    Party target = wait == null ? null : wait.blockedOn();
    return target == null ? party.heldUpBy() : Collections.singleton(target);
  }
}
