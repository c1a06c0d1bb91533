package dev.understudy.runtime.monitor;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Sets;
import dev.understudy.actor.Snapshot;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.cell.AwaitedPipes;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the live tree. It holds one node's lock at a time, and only to list the children. */
public final class Snapshots {
  private record Visit(Node node, Snapshot view) {}

  private final ApiAccess api = ApiAccess.get();
  private final Set<Task> inCall = Sets.newIdentityHashSet();

  private Snapshots(Node any) {
    for (Runner runner : any.services().lanes().runners()) {
      Call call = runner.call();
      if (call != null) {
        inCall.add(call.task());
      }
    }
  }

  /** Returns the node with all below it. */
  public static Snapshot of(Node top) {
    Snapshots reader = new Snapshots(top);
    Snapshot result = reader.read(top, null);
    Deque<Visit> open = new ArrayDeque<>();
    for (Visit visit = new Visit(top, result); visit != null; visit = open.pollLast()) {
      reader.readChildren(visit, open);
    }
    return result;
  }

  /** Returns one line on one node. */
  static String describe(Node node) {
    return node.path() + ": " + ApiAccess.get().details(new Snapshots(node).read(node, null));
  }

  private void readChildren(Visit parent, Deque<Visit> open) {
    ImmutableList.Builder<Snapshot> children = ImmutableList.builder();
    int busy = 0;
    for (Node child : parent.node.childList()) {
      Snapshot view = read(child, parent.view);
      if (view.state() != Snapshot.State.ENDED) {
        children.add(view);
        busy += parent.view.kind() == Snapshot.Kind.POOL && isBusy(child, view) ? 1 : 0;
        if (child.childrenIfAny() != null) {
          open.add(new Visit(child, view));
        }
      }
    }
    api.setChildren(parent.view, children.build(), busy);
  }

  private Snapshot read(Node node, @Nullable Snapshot parent) {
    NodeFigures figures = node instanceof ActorCell<?> cell ? readActor(cell) : readOther(node);
    return api.snapshot(parent, node.name(), figures);
  }

  private NodeFigures readActor(ActorCell<?> cell) {
    int backlog = cell.backlog();
    Phase phase = cell.phase();
    Wait wait = cell.currentWait();
    Participant awaited = wait == null ? null : wait.blockedOn();
    AwaitedPipes pipes = cell.awaitedPipes();
    if (awaited == null && pipes != null) {
      awaited = pipes.debtor();
    }
    Snapshot.State state = state(cell, phase, cell.isClosed(), cell.wasHalted());
    if (state == Snapshot.State.RUNNING && wait != null && wait.isOpen()) {
      state = Snapshot.State.WAITING;
    } else if (state == Snapshot.State.RUNNING && backlog == 0 && !inCall.contains(cell)) {
      state = Snapshot.State.IDLE;
    }
    NodeFigures.Activity activity =
        new NodeFigures.Activity(
            cell.lane(),
            cell.handled(),
            awaited == null ? null : awaited.path(),
            pipes == null ? 0 : pipes.count());
    return new NodeFigures(
        Snapshot.Kind.ACTOR, state, backlog, cell.capacity(), cell.mishaps(), activity);
  }

  private static NodeFigures readOther(Node node) {
    boolean sealed = node.children().isSealed();
    Snapshot.Kind kind;
    Snapshot.State state;
    if (node instanceof SupervisorNode supervisor) {
      kind = node.children().stopsTogether() ? Snapshot.Kind.POOL : Snapshot.Kind.SUPERVISOR;
      Phase phase = supervisor.phase();
      boolean starting = phase == Phase.RUNNING && !supervisor.isUp();
      state = state(node, starting ? Phase.STARTING : phase, sealed, supervisor.wasHalted());
    } else {
      kind = Snapshot.Kind.SYSTEM;
      state = state(node, node.exit() == null ? Phase.RUNNING : Phase.ENDED, sealed, false);
    }
    return new NodeFigures(
        kind,
        state,
        node.distributors().stream().mapToInt(Distributor::backlog).sum(),
        node.distributors().stream().mapToInt(Distributor::capacity).sum(),
        node.mishaps(),
        NodeFigures.Activity.NONE);
  }

  private boolean isBusy(Node worker, Snapshot view) {
    return switch (view.state()) {
      case RUNNING, WAITING -> true;
      case STOPPING ->
          worker instanceof ActorCell<?> cell
              && cell.phase() == Phase.RUNNING
              && (view.backlog() > 0 || inCall.contains(cell) || cell.currentWait() != null);
      default -> false;
    };
  }

  private static Snapshot.State state(Node node, Phase phase, boolean closed, boolean wasHalted) {
    return switch (phase) {
      case DOWN, STARTING -> wasHalted ? Snapshot.State.RESTARTING : Snapshot.State.STARTING;
      case FAILED -> isToEnd(node) ? Snapshot.State.STOPPING : Snapshot.State.RESTARTING;
      case RUNNING -> closed ? Snapshot.State.STOPPING : Snapshot.State.RUNNING;
      case STOPPING -> closed ? Snapshot.State.STOPPING : Snapshot.State.RESTARTING;
      case ENDED -> Snapshot.State.ENDED;
    };
  }

  /** Returns whether a node that has failed will not be restarted. */
  private static boolean isToEnd(Node node) {
    return !node.parent().isSupervisor() || (node instanceof ActorCell<?> cell && cell.isToEnd());
  }
}
