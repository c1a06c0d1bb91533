package dev.understudy.actor;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Sets;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the live tree. It holds one node's lock at a time, and only to list the children. */
final class Snapshots {
  private record Visit(Node node, Snapshot view) {}

  private final Set<Task> inCall = Sets.newIdentityHashSet();

  private Snapshots(Services services) {
    for (Runner runner : services.lanes.runners()) {
      Call call = runner.call();
      if (call != null) {
        inCall.add(call.task());
      }
    }
  }

  static Snapshot of(Node top) {
    Snapshots reader = new Snapshots(top.services);
    Snapshot result = reader.read(top, null);
    Deque<Visit> open = new ArrayDeque<>();
    for (Visit visit = new Visit(top, result); visit != null; visit = open.pollLast()) {
      ImmutableList.Builder<Snapshot> children = ImmutableList.builder();
      for (Node child : visit.node.childList()) {
        Snapshot view = reader.read(child, visit.view);
        if (view.state != Snapshot.State.ENDED) {
          children.add(view);
          if (visit.view.kind == Snapshot.Kind.POOL && reader.isBusy(child, view)) {
            visit.view.busyWorkers++;
          }
          if (child.childrenIfAny() != null) {
            open.add(new Visit(child, view));
          }
        }
      }
      visit.view.children = children.build();
    }
    return result;
  }

  /** Returns one line on one node. */
  static String describe(Node node) {
    return node.path() + ": " + SnapshotText.details(new Snapshots(node.services).read(node, null));
  }

  private Snapshot read(Node node, @Nullable Snapshot parent) {
    Snapshot view = new Snapshot(parent, node.name());
    if (!(node instanceof ActorCell<?> actor) || actor.extras != null) {
      NodeCounts counts = node.counts();
      view.failed = counts.failed;
      view.deadLettered = counts.deadLettered.get();
      view.restarts = counts.restarts;
      view.lastFailure = counts.lastFailure;
    }
    Destination<?> target = node instanceof ActorCell<?> cell ? cell : node.sharedQueue();
    if (target != null) {
      view.backlog = target.backlog();
      view.capacity = target.settings().capacity();
    }
    if (node instanceof ActorCell<?> cell) {
      readActor(cell, view);
    } else if (node instanceof SupervisorNode supervisor) {
      view.kind = node.children().stopsTogether() ? Snapshot.Kind.POOL : Snapshot.Kind.SUPERVISOR;
      ActorCell.Phase phase = supervisor.phase();
      if (phase == ActorCell.Phase.RUNNING && !supervisor.isUp()) {
        phase = ActorCell.Phase.STARTING;
      }
      view.state = state(node, phase, node.children().isSealed(), supervisor.wasHalted());
    } else {
      view.kind = Snapshot.Kind.SYSTEM;
      ActorCell.Phase phase = node.exit() == null ? ActorCell.Phase.RUNNING : ActorCell.Phase.ENDED;
      view.state = state(node, phase, node.children().isSealed(), false);
    }
    return view;
  }

  private void readActor(ActorCell<?> cell, Snapshot view) {
    ActorCell.Phase phase = cell.phase;
    Extras extras = cell.extras;
    Wait wait = cell.currentWait();
    boolean waiting = wait != null && !wait.isOver() && wait.released() == null;
    Participant awaited = wait == null ? null : wait.blockedOn();
    Pipes.Awaited pipes = extras == null ? null : extras.awaitedPipes;
    if (pipes != null) {
      view.awaitedPipes = pipes.count();
      awaited = awaited == null ? pipes.debtor() : awaited;
    }
    view.lane = Lanes.laneOf(cell);
    view.handled = cell.mailbox.handled();
    view.waitingOn = awaited == null ? null : awaited.path();
    view.state = state(cell, phase, cell.isClosed(), extras != null && extras.wasHalted);
    if (view.state == Snapshot.State.RUNNING && waiting) {
      view.state = Snapshot.State.WAITING;
    } else if (view.state == Snapshot.State.RUNNING && !hasWork(cell, view)) {
      view.state = Snapshot.State.IDLE;
    }
  }

  private boolean hasWork(ActorCell<?> cell, Snapshot view) {
    return view.backlog > 0 || inCall.contains(cell);
  }

  private boolean isBusy(Node worker, Snapshot view) {
    return switch (view.state) {
      case RUNNING, WAITING -> true;
      case STOPPING ->
          worker instanceof ActorCell<?> cell
              && cell.phase == ActorCell.Phase.RUNNING
              && (hasWork(cell, view) || cell.currentWait() != null);
      default -> false;
    };
  }

  private static Snapshot.State state(
      Node node, ActorCell.Phase phase, boolean closed, boolean wasHalted) {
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
    return !(node.parent instanceof SupervisorNode)
        || (node instanceof ActorCell<?> cell && cell.has(Signals.END));
  }
}
