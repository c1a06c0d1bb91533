package dev.understudy.runtime.monitor;

import com.google.common.collect.Comparators;
import com.google.common.collect.ImmutableList;
import dev.understudy.actor.Snapshot;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.cell.AwaitedPipes;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.supervision.GivenUp;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.KeyGroup;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads the live tree. It holds one node's lock at a time, and only to list the children. */
public final class Snapshots {
  private record Visit(Node node, Snapshot view) {}

  /** A call that has kept mail waiting for this long is stuck, on any lane. */
  private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static final long LONG_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Taking a stack stops its thread, and on Java 17 all threads. */
  private static final int MAX_STACKS = 50;

  private static final int MAX_KEYS = 8;

  private final ApiAccess api = ApiAccess.get();
  private final IdentityHashMap<Task, Call> calls = new IdentityHashMap<>();
  private final Function<Snapshot, Map<String, Long>> gauges;
  private int stuckStacks;
  private int longStacks;

  private Snapshots(Node any, Function<Snapshot, Map<String, Long>> gauges) {
    this.gauges = gauges;
    for (Runner runner : any.services().lanes().runners()) {
      Call call = runner.call();
      if (call != null) {
        calls.put(call.task(), call);
      }
    }
  }

  /** Returns the node with all below it. */
  public static Snapshot of(Node top, Gauges gauges) {
    Snapshots reader = new Snapshots(top, gauges.reader());
    Snapshot result = reader.read(top, null);
    Deque<Visit> open = new ArrayDeque<>();
    for (Visit visit = new Visit(top, result); visit != null; visit = open.pollLast()) {
      reader.readChildren(visit, open);
    }
    return result;
  }

  /** Returns one line on one node. */
  static String describe(Node node) {
    Snapshot view = new Snapshots(node, any -> Map.of()).read(node, null);
    return node.path() + ": " + ApiAccess.get().details(view) + holdUpOfDrain(node, view);
  }

  /** The state of an actor that is stopping does not say this. */
  private static String holdUpOfDrain(Node node, Snapshot view) {
    if (view.state() != Snapshot.State.STOPPING || !(node instanceof ActorCell<?> cell)) {
      return "";
    }
    return cell.isAwaiting() ? ", awaiting a stage" : cell.isRateLimited() ? ", rate-limited" : "";
  }

  private void readChildren(Visit parent, Deque<Visit> open) {
    ImmutableList.Builder<Snapshot> children = ImmutableList.builder();
    int busy = 0;
    for (Node child : childrenToShow(parent.node)) {
      Snapshot view = read(child, parent.view);
      if (view.state() != Snapshot.State.ENDED) {
        children.add(view);
        busy += parent.view.kind() == Snapshot.Kind.POOL && isBusy(child, view) ? 1 : 0;
        if (child.childrenIfAny() != null) {
          open.add(new Visit(child, view));
        }
      }
    }
    List<Snapshot> living = children.build();
    api.setChildren(parent.view, living, givenUp(parent, living), busy);
  }

  /** A keyed group is one row, with only the keys below it that are in the most trouble. */
  private List<Node> childrenToShow(Node parent) {
    if (!(parent instanceof KeyGroup)) {
      return parent.childList();
    }
    record Troubled(Node key, int trouble) {}
    return parent.childList().stream()
        .map(key -> new Troubled(key, troubleOf((ActorCell<?>) key)))
        .filter(each -> each.trouble > 0)
        .collect(Comparators.greatest(MAX_KEYS, Comparator.comparingInt(Troubled::trouble)))
        .stream()
        .map(Troubled::key)
        .toList();
  }

  private int troubleOf(ActorCell<?> key) {
    Call call = calls.get(key);
    if (call != null && (call.isStalled() || call.age() >= LONG_NANOS)) {
      return 3;
    } else if (key.failure() != null) {
      return 2;
    }
    return key.backlog() >= key.capacity() ? 1 : 0;
  }

  private List<Snapshot> givenUp(Visit parent, List<Snapshot> living) {
    if (!(parent.node instanceof GivenUp.Keeper keeper)) {
      return List.of();
    }
    Map<String, NodeFigures> ended = new LinkedHashMap<>();
    keeper.givenUp().list().forEach(child -> ended.put(child.name(), child.figures()));
    // A name is free before the parent hears of the end.
    living.forEach(child -> ended.remove(child.name()));
    return ended.entrySet().stream()
        .map(child -> api.snapshot(parent.view, child.getKey(), child.getValue()))
        .toList();
  }

  private Snapshot read(Node node, @Nullable Snapshot parent) {
    NodeFigures figures =
        node instanceof ActorCell<?> cell
            ? readActor(cell)
            : node instanceof KeyGroup keys ? readKeys(keys) : readOther(node);
    Snapshot view = api.snapshot(parent, node.name(), figures);
    api.setGauges(view, gauges.apply(view));
    return view;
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
    if (state == Snapshot.State.RUNNING) {
      state = stateWhenUp(cell, wait, backlog);
    }
    NodeFigures.Activity activity =
        new NodeFigures.Activity(
            cell.lane(),
            cell.handled(),
            awaited == null ? null : awaited.path(),
            pipes == null ? 0 : pipes.count(),
            cell.stashSize(),
            readCall(cell, backlog));
    return new NodeFigures(
        Snapshot.Kind.ACTOR,
        state,
        backlog,
        cell.capacity(),
        cell.mishaps(),
        activity,
        NodeFigures.Group.NONE);
  }

  private Snapshot.State stateWhenUp(ActorCell<?> cell, @Nullable Wait wait, int backlog) {
    if (cell.isAwaiting()) {
      return Snapshot.State.AWAITING;
    } else if (cell.isRateLimited()) {
      return Snapshot.State.RATE_LIMITED;
    } else if (wait != null && wait.isOpen()) {
      return Snapshot.State.WAITING;
    }
    return backlog == 0 && !calls.containsKey(cell) ? Snapshot.State.IDLE : Snapshot.State.RUNNING;
  }

  private NodeFigures.CurrentCall readCall(ActorCell<?> cell, int backlog) {
    Call call = calls.get(cell);
    if (call == null) {
      return NodeFigures.CurrentCall.NONE;
    }
    long age = call.age();
    boolean stuck = call.isStalled() || (age >= STUCK_NANOS && hasMail(cell, backlog));
    boolean takesStack =
        stuck ? stuckStacks++ < MAX_STACKS : age >= LONG_NANOS && longStacks++ < MAX_STACKS;
    List<StackTraceElement> stack =
        takesStack ? List.of(call.runner().thread().getStackTrace()) : List.of();
    return call.isRunning()
        ? new NodeFigures.CurrentCall(Duration.ofNanos(age), stuck, stack)
        : new NodeFigures.CurrentCall(Duration.ZERO, false, List.of());
  }

  private static boolean hasMail(ActorCell<?> cell, int backlog) {
    return backlog > 0 || cell.parent().distributors().stream().anyMatch(d -> d.backlog() > 0);
  }

  private static NodeFigures readKeys(KeyGroup keys) {
    KeyGroup.Sums sums = keys.sums();
    return new NodeFigures(
        Snapshot.Kind.KEYED,
        state(keys, keys.phase(), keys.children().isSealed(), keys.wasHalted()),
        sums.backlog(),
        0,
        sums.mishaps(),
        new NodeFigures.Activity(
            null, sums.handled(), null, 0, sums.stashed(), NodeFigures.CurrentCall.NONE),
        new NodeFigures.Group(keys.policy(), keys.active()));
  }

  private static NodeFigures readOther(Node node) {
    boolean sealed = node.children().isSealed();
    NodeFigures.Group group = NodeFigures.Group.NONE;
    Snapshot.Kind kind;
    Snapshot.State state;
    if (node instanceof SupervisorNode supervisor) {
      kind = supervisor.kind();
      group = new NodeFigures.Group(supervisor.policy(), 0);
      Phase phase = supervisor.phase();
      boolean starting = phase == Phase.RUNNING && !supervisor.isUp();
      state = state(node, starting ? Phase.STARTING : phase, sealed, supervisor.wasHalted());
    } else {
      kind = node.parentIfAny() == null ? Snapshot.Kind.SYSTEM : Snapshot.Kind.TOPIC;
      state = state(node, node.exit() == null ? Phase.RUNNING : Phase.ENDED, sealed, false);
    }
    return new NodeFigures(
        kind,
        state,
        node.distributors().stream().mapToInt(Distributor::backlog).sum(),
        node.distributors().stream().mapToInt(Distributor::capacity).sum(),
        node.mishaps(),
        NodeFigures.Activity.NONE,
        group);
  }

  private boolean isBusy(Node worker, Snapshot view) {
    return switch (view.state()) {
      case RUNNING, WAITING, AWAITING -> true;
      case STOPPING ->
          worker instanceof ActorCell<?> cell
              && cell.phase() == Phase.RUNNING
              && (view.backlog() > 0
                  || calls.containsKey(cell)
                  || cell.currentWait() != null
                  || cell.isAwaiting());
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
    boolean isSupervised = node.parent().isSupervisor() || node.parent() instanceof KeyGroup;
    return !isSupervised || (node instanceof ActorCell<?> cell && cell.isToEnd());
  }
}
