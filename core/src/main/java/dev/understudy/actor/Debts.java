package dev.understudy.actor;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The inboxes that one actor has overdrawn. It takes no message until each has had room again.
 * Confined to the actor's turn, and kept across restarts.
 */
final class Debts {
  /** How far one call may overdraw before it waits in place. */
  private static final int ALLOWANCE = 1_024;

  private final Cell<?> cell;
  private final Set<Inbox<?>> owed = new LinkedHashSet<>();
  private Gate.@Nullable Ticket pause; // for the first inbox owed
  private int overdrawn;

  Debts(Cell<?> cell) {
    this.cell = cell;
  }

  /** Notes that the running call has sent past the inbox's capacity. */
  void owe(Inbox<?> inbox) {
    owed.add(inbox);
    cell.unhindered = false;
    if (++overdrawn >= ALLOWANCE) {
      overdrawn = 0;
      SendResult unused = inbox.gate().await(Gate.Ticket.forRoom(inbox, null), Durations.FOREVER);
    }
  }

  /** Returns whether all is paid. If not, the actor is poked when it should ask again. */
  boolean settle() {
    overdrawn = 0;
    while (!owed.isEmpty()) {
      Inbox<?> inbox = owed.iterator().next();
      if (pause == null && inbox.backlog() >= inbox.settings().capacity()) {
        Gate.Ticket ticket = Gate.Ticket.forRoom(inbox, cell);
        pause = ticket;
        cell.setWait(ticket);
        inbox.gate().join(ticket);
        WaitGraph.check(cell);
      }
      if (pause != null && pause.blockedOn() != null) {
        return false;
      }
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
