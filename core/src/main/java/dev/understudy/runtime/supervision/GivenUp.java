package dev.understudy.runtime.supervision;

import com.google.common.collect.EvictingQueue;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Snapshot;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.tree.Node;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The latest children of one node that a failure has ended, for snapshots. Safe for any thread. */
public final class GivenUp {
  /** A node that remembers such children. */
  public interface Keeper {
    /** Returns what it remembers. */
    GivenUp givenUp();
  }

  /** What is kept of one. It does not refer to the node. */
  public record Child(String name, NodeFigures figures) {}

  private static final int KEPT = 16;

  private volatile @Nullable Queue<Child> latest; // written and used under this lock

  /** Remembers the child if its exit is a failure. */
  public void note(Node child, Exit exit) {
    if (exit.reason() == Exit.Reason.FAILED || exit.reason() == Exit.Reason.ABANDONED) {
      add(new Child(child.name(), figures(child, Exits.causeOf(exit))));
    }
  }

  private static NodeFigures figures(Node child, @Nullable Throwable cause) {
    NodeFigures.Mishaps had = child.mishaps();
    SupervisorNode supervisor = child instanceof SupervisorNode node ? node : null;
    return new NodeFigures(
        supervisor == null ? Snapshot.Kind.ACTOR : supervisor.kind(),
        Snapshot.State.ENDED,
        0,
        0,
        new NodeFigures.Mishaps(had.failed(), had.deadLettered(), had.restarts(), cause),
        NodeFigures.Activity.ofHandled(child instanceof ActorCell<?> cell ? cell.handled() : 0),
        supervisor == null
            ? NodeFigures.Group.NONE
            : new NodeFigures.Group(supervisor.policy(), 0));
  }

  private synchronized void add(Child child) {
    Queue<Child> kept = latest == null ? EvictingQueue.create(KEPT) : latest;
    kept.removeIf(earlier -> earlier.name.equals(child.name));
    kept.add(child);
    latest = kept;
  }

  /** Forgets the child of this name, since another has taken its place. */
  public void forget(Node successor) {
    Queue<Child> kept = latest;
    if (kept != null) {
      String name = successor.name();
      synchronized (this) {
        kept.removeIf(earlier -> earlier.name.equals(name));
      }
    }
  }

  /** Returns them, oldest first. */
  public synchronized List<Child> list() {
    return latest == null ? List.of() : List.copyOf(latest);
  }
}
