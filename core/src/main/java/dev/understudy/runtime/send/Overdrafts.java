package dev.understudy.runtime.send;

import dev.understudy.actor.SendResult;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.tree.Tenancy;
import dev.understudy.runtime.waiting.Wait;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The mailboxes that one actor has overdrawn, and the wait that it is in. It takes no message until
 * each has had room again. Confined to the actor's turn, and kept across restarts.
 */
final class Overdrafts {
  /** How far one call may overdraw before it waits in place. */
  private static final int ALLOWANCE = 1_024;

  /** After this many, the call is taken for a flood. */
  private static final int FLOOD = 32;

  private final SendingNode sender;
  private final Set<Destination> owed = new LinkedHashSet<>();
  private @Nullable RoomWait pause; // for the first mailbox owed

  // Since the allowance was last renewed.
  private final List<Destination> recent = new ArrayList<>();
  private int overdrawn;

  private int lastOverdraft; // by the latest call that made one
  private int credit; // sends that need no pause, after a release from a cycle

  /** The pause, or a wait in place for anything. Read by any thread. */
  private volatile @Nullable Wait currentWait;

  Overdrafts(SendingNode sender) {
    this.sender = sender;
  }

  /**
   * Notes that the running call has sent past the mailbox's capacity.
   *
   * @param deadline of the send, which also limits a wait in place
   */
  void owe(Destination target, long deadline) {
    if (credit > 0) {
      credit--;
      return;
    }
    if (recent.isEmpty() || recent.get(recent.size() - 1) != target) {
      recent.add(target);
      // A worker makes room in its pool's queue by going on, so it is never paused on that.
      if (!target.isTakenBy(sender)) {
        owed.add(target);
      }
    }
    sender.lookBeforeNextMessage();
    lastOverdraft = ++overdrawn;
    if (overdrawn >= ALLOWANCE) {
      // Each of them, or a quick receiver could keep renewing the allowance at a stuck one.
      Set<Destination> full = new LinkedHashSet<>(recent);
      renewAllowance();
      for (Destination each : full) {
        SendResult unused =
            each.waitingSenders().await(RoomWait.forOverdraft(each, null, ALLOWANCE), deadline);
      }
    } else if (overdrawn == FLOOD && recent.size() == 1 && catchesUp(target)) {
      renewAllowance();
    }
  }

  @Nullable Wait currentWait() {
    return currentWait;
  }

  void setWait(@Nullable Wait wait) {
    currentWait = wait;
    if (wait != null && sender.attachment() instanceof Tenancy key) {
      key.onWait();
    }
  }

  private void renewAllowance() {
    overdrawn = 0;
    recent.clear();
  }

  /** A quick receiver makes room in less time than handing this thread's work over would take. */
  private static boolean catchesUp(Destination target) {
    Runner runner = Runner.current();
    return runner != null && runner.prepareToSpin() && target.waitingSenders().hesitate();
  }

  /** Returns whether all is paid. If not, the actor is poked when it should ask again. */
  boolean settle() {
    renewAllowance();
    while (!owed.isEmpty()) {
      Destination target = owed.iterator().next();
      if (pause == null && target.backlog() >= target.capacity()) {
        RoomWait wait = RoomWait.forOverdraft(target, sender, lastOverdraft);
        pause = wait;
        setWait(wait);
        target.waitingSenders().join(wait);
        WaitGraph.check(sender);
      }
      if (pause != null && pause.blockedOn() != null) {
        return false;
      }
      credit = pause == null ? credit : pause.credit();
      leaveLine();
      owed.remove(target);
    }
    return true;
  }

  /** Gives up the place in the line, and keeps the overdraft. */
  void leaveLine() {
    if (pause != null) {
      if (!pause.isOver()) {
        owed.iterator().next().waitingSenders().leave(pause);
      }
      pause = null;
      setWait(null);
    }
  }
}
