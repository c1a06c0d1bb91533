package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The inboxes that one actor has overdrawn. It takes no message until each has had room again.
 * Confined to the actor's turn, and kept across restarts.
 */
final class Debts {
  /** How far one call may overdraw before it waits in place. */
  private static final int ALLOWANCE = 1_024;

  /** After this many, the call is taken for a flood. */
  private static final int FLOOD = 32;

  private final Cell<?> cell;
  private final Set<Inbox<?>> owed = new LinkedHashSet<>();
  private Gate.@Nullable Ticket pause; // for the first inbox owed

  // Since the allowance was last renewed.
  private final List<Inbox<?>> recent = new ArrayList<>();
  private int overdrawn;

  private int lastOverdraft; // by the latest call that made one
  private int credit; // sends that need no pause, after a release from a cycle

  Debts(Cell<?> cell) {
    this.cell = cell;
  }

  /**
   * Notes that the running call has sent past the inbox's capacity.
   *
   * @param deadline of the send, which also limits a wait in place
   */
  void owe(Inbox<?> inbox, long deadline) {
    if (credit > 0) {
      credit--;
      return;
    }
    if (recent.isEmpty() || recent.get(recent.size() - 1) != inbox) {
      recent.add(inbox);
      // A worker makes room in its pool's queue by going on, so it is never paused on that.
      if (!inbox.isTakenBy(cell)) {
        owed.add(inbox);
      }
    }
    cell.unhindered = false;
    lastOverdraft = ++overdrawn;
    if (overdrawn >= ALLOWANCE) {
      // Each of them, or a quick receiver could keep renewing the allowance at a stuck one.
      Set<Inbox<?>> full = new LinkedHashSet<>(recent);
      renewAllowance();
      for (Inbox<?> each : full) {
        SendResult unused = each.gate().await(Gate.Ticket.forDebt(each, null, ALLOWANCE), deadline);
      }
    } else if (overdrawn == FLOOD && recent.size() == 1 && catchesUp(inbox)) {
      renewAllowance();
    }
  }

  private void renewAllowance() {
    overdrawn = 0;
    recent.clear();
  }

  /** A quick receiver makes room in less time than handing this thread's work over would take. */
  private static boolean catchesUp(Inbox<?> inbox) {
    Runner runner = Runner.current();
    return runner != null && runner.prepareToSpin() && inbox.gate().hesitate();
  }

  /** Returns whether all is paid. If not, the actor is poked when it should ask again. */
  boolean settle() {
    renewAllowance();
    while (!owed.isEmpty()) {
      Inbox<?> inbox = owed.iterator().next();
      if (pause == null && inbox.backlog() >= inbox.settings().capacity()) {
        Gate.Ticket ticket = Gate.Ticket.forDebt(inbox, cell, lastOverdraft);
        pause = ticket;
        cell.setWait(ticket);
        inbox.gate().join(ticket);
        WaitGraph.check(cell);
      }
      if (pause != null && pause.blockedOn() != null) {
        return false;
      }
      credit = pause == null ? credit : pause.credit();
      leaveLine();
      owed.remove(inbox);
    }
    return true;
  }

  /** Gives up the place in the line, and keeps the debt. */
  void leaveLine() {
    if (pause != null) {
      owed.iterator().next().gate().leave(pause);
      pause = null;
      cell.setWait(null);
    }
  }
}
