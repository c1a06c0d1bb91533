package dev.understudy.runtime.monitor;

import com.google.common.collect.Lists;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Stall;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.report.ListenerCall;
import dev.understudy.runtime.report.Listeners;
import dev.understudy.runtime.tree.Node;
import java.util.ArrayList;
import java.util.List;

/**
 * Ends nodes that cannot end by themselves, from outside and without running user code. Should a
 * node get a thread after all, it finds nothing left to do.
 */
public final class WriteOff {
  private WriteOff() {}

  /** Ends a node whose thread is in a listener, unless children of it have yet to end. */
  static void heldByListener(Node node, ListenerCall listenerCall, long nanos) {
    Runnable action =
        () -> {
          node.expireSubtree();
          if (node.childList().stream().allMatch(child -> child.exit() != null)) {
            end(node, true, Stalls.abandonedInListener(node, listenerCall.thread(), nanos));
          }
        };
    node.reporter().listeners().shielded(() -> listenerCall.standIn(action));
  }

  /** Ends all that is left of a system whose shutdown has stood still for the given time. */
  public static void everything(Node root, long nanos, Runnable finish) {
    List<Node> left = new ArrayList<>();
    root.visit(node -> node == root || left.add(node));
    Listeners listeners = root.reporter().listeners();
    listeners.shielded(
        () -> {
          listeners.callsInProgress().forEach(listenerCall -> listenerCall.standIn(() -> {}));
          for (Node node : Lists.reverse(left)) {
            boolean owned = node instanceof ActorCell<?> cell && cell.dispatcher().recall(cell);
            end(node, owned, Stalls.abandonedWithoutThread(node, nanos));
            if (owned) {
              ((ActorCell<?>) node).dispatcher().release();
            }
          }
          finish.run();
        });
  }

  /**
   * Reports what the node holds, and ends it.
   *
   * @param owned whether no other thread can be in the node's turn
   */
  private static void end(Node node, boolean owned, Stall stall) {
    if (node.exit() != null) {
      return;
    }
    node.reporter().noteAbandoned(stall);
    node.reporter().stall(stall);
    if (node instanceof ActorCell<?> cell) {
      cell.writeOff(owned);
    }
    node.distributors().forEach(held -> held.discard(DeadLetter.Reason.DEADLINE, null));
    node.terminate(Exits.of(Exit.Reason.ABANDONED, null));
  }
}
