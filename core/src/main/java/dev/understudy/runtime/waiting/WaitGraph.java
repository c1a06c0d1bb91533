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
 * Who waits for whom. The graph is not stored: each {@link Participant} names its own edges, and
 * whoever adds one publishes it and then calls {@link #check}, so of two that close a cycle
 * together at least one sees it.
 *
 * <p>The graph is never complete, since anybody's lock or future may be an edge. A cycle that it
 * shows is broken at once. For all others it says, as a {@link Hindrance}, how far a participant
 * that stands still can be trusted to go on by itself.
 */
public final class WaitGraph {
  /** How many edges a check follows. Whatever lies further is left to a {@link Sweep}. */
  private static final int REACH = 32;

  /** Cycles may span systems, hence a static lock. It is taken only once a knot has been seen. */
  private static final Object BREAKING = new Object();

  private WaitGraph() {}

  /**
   * Releases a wait if the participant is in a {@link Knot}: at once, or soon if that is a long
   * one.
   */
  public static void check(Participant participant) {
    Timers timers = participant.timers();
    Participant at = participant;
    Participant halfway = participant;
    for (int steps = 1; steps <= REACH; steps++) {
      Participant last = at;
      at = next(at);
      if (at == null && !last.isSlow()) {
        return;
      } else if (at == null || at == participant || at == halfway) {
        untie(participant, Sets.newIdentityHashSet());
        return;
      }
      halfway = steps == REACH / 2 ? at : halfway;
      timers = timers == null ? at.timers() : timers;
    }
    if (timers == null) {
      untie(participant, Sets.newIdentityHashSet());
    } else {
      Sweep.include(participant, timers);
    }
  }

  /** Checks them all to any depth, and walks a chain that they share only once. */
  static void checkAll(Collection<Participant> participants) {
    Set<Participant> moving = Sets.newIdentityHashSet();
    participants.forEach(participant -> untie(participant, moving));
  }

  private static void untie(Participant participant, Set<Participant> moving) {
    if (Knot.around(participant, moving) == null) {
      return;
    }
    List<Wait> released;
    synchronized (BREAKING) {
      Knot knot = Knot.around(participant, moving);
      released = knot == null ? List.of() : knot.cut();
    }
    // Waking an actor may call its lane's executor, which must not happen under that lock.
    released.forEach(Wait::wake);
  }

  /**
   * Returns one of those at the near end of what the participant waits for, or else the
   * participant.
   */
  public static Participant endOfChain(Participant participant) {
    Participant end = participant;
    for (int steps = 0; steps < REACH; steps++) {
      Participant next = next(end);
      if (next == null) {
        break;
      }
      end = next;
    }
    return end;
  }

  /** Returns the most doubtful of the things that keep the participant from going on. */
  public static Hindrance hindranceOf(Participant participant) {
    Set<Participant> seen = Sets.newIdentityHashSet();
    Deque<Participant> open = new ArrayDeque<>();
    Hindrance worst = Hindrance.NONE;
    for (Participant at = participant; at != null && worst != Hindrance.UNSEEN; at = open.poll()) {
      Wait wait = openWait(at);
      if (wait != null && wait.isForRoom() && !wait.isTimed() && wait.blockedOn() != null) {
        continue; // the mailbox that it waits at is watched in the same way
      }
      boolean isEnd = true;
      for (Participant next : needs(at, wait)) {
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

  private static @Nullable Wait openWait(Participant participant) {
    Wait wait = participant.currentWait();
    return wait != null && wait.isOpen() ? wait : null;
  }

  private static @Nullable Participant next(Participant participant) {
    Wait wait = participant.currentWait();
    Participant target = wait == null ? null : wait.blockedOn();
    return target != null ? target : Iterables.getFirst(participant.heldUpBy(), null);
  }

  /** Returns those of whom one has to move before the participant, which is in this wait, can. */
  static Iterable<? extends Participant> needs(Participant participant, @Nullable Wait wait) {
    Participant target = wait == null ? null : wait.blockedOn();
    return target == null ? participant.heldUpBy() : Collections.singleton(target);
  }
}
