package dev.understudy.actor;

import com.google.common.collect.Lists;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Stall;
import java.util.ArrayList;
import java.util.List;

/**
 * Ends nodes that cannot end by themselves, from outside and without running user code. Should a
 * node get a thread after all, it finds nothing left to do.
 */
final class WriteOff {
  private WriteOff() {}

  /** Ends a node whose thread is in a listener, unless children of it have yet to end. */
  static void heldByListener(Node node, ListenerCall listenerCall, long nanos) {
    Runnable action =
        () -> {
          Deadlines.expire(node);
          if (node.childList().stream().allMatch(child -> child.exit() != null)) {
            end(node, true, Stalls.abandonedInListener(node, listenerCall.thread(), nanos));
          }
        };
    node.services.reporter.listeners.shielded(() -> listenerCall.standIn(action));
  }

  /** Ends all that is left of a system whose shutdown has stood still for the given time. */
  static void everything(RootNode root, long nanos) {
    List<Node> left = new ArrayList<>();
    root.visit(node -> node == root || left.add(node));
    Listeners listeners = root.services.reporter.listeners;
    listeners.shielded(
        () -> {
          listeners.callsInProgress().forEach(listenerCall -> listenerCall.standIn(() -> {}));
          for (Node node : Lists.reverse(left)) {
            boolean owned = node instanceof ActorCell<?> cell && cell.dispatcher.recall(cell);
            end(node, owned, Stalls.abandonedWithoutThread(node, nanos));
            if (owned) {
              ((ActorCell<?>) node).dispatcher.release();
            }
          }
          root.forceFinish();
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
    node.services.reporter.abandoned.add(stall);
    node.services.reporter.stall(stall);
    if (node instanceof ActorCell<?> cell) {
      synchronized (cell) {
        cell.extras().abandoned = true;
      }
      if (owned) {
        Failures.settle(cell, Signals.END);
        Lifecycle.discardMail(cell, DeadLetter.Reason.DEADLINE, null);
        Attachments.end(cell, DeadLetter.Reason.DEADLINE);
      }
    }
    SharedQueue<?> sharedQueue = node.sharedQueue();
    if (sharedQueue != null) {
      List<Object> unused = sharedQueue.discard(DeadLetter.Reason.DEADLINE, null);
    }
    node.terminate(new Exit(Exit.Reason.ABANDONED, null));
  }
}
