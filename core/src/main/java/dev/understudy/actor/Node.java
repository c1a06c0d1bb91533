package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.spi.Bridge;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A place in the tree: an actor ({@link ActorCell}), a supervisor ({@link SupervisorNode}) or the
 * {@link RootNode}. Commands go down through {@link ChildNode}; reports come up through the {@code
 * child...} methods, whose defaults are those of a parent without a policy. Neither recurses, so
 * depth costs no stack.
 */
abstract class Node extends Participant {
  private static final int BRIEF_LEVELS = 12;

  final Services services;
  final @Nullable Node parent;
  final @Nullable String name;

  // Written under the lock of the parent's children.
  int number;
  @Nullable Node older;
  @Nullable Node newer;

  /** Set once an ancestor has begun to drain its children. */
  volatile boolean doomed;

  // Written under this lock.
  private volatile @Nullable Children children;
  private volatile @Nullable Object ending; // the set of observers, and then the exit

  Node(Services services, @Nullable Node parent, @Nullable String name) {
    this.services = services;
    this.parent = parent;
    this.name = name;
  }

  /** Returns the node behind a reference, a context, a system or a facade. */
  static Node behind(Object handle) {
    if (handle instanceof Destination<?> target) {
      return target.node();
    } else if (handle instanceof Instance<?> instance) {
      return instance.cellInTurn();
    } else if (handle instanceof ActorSystem system) {
      return system.root;
    } else if (Bridge.unwrap(handle) instanceof Node node) {
      return node;
    }
    throw new IllegalArgumentException(
        handle.getClass().getName()
            + " was not made by Understudy; do not implement its interfaces");
  }

  final String name() {
    return name == null ? "$" + number : name;
  }

  @Override
  public final String path() {
    return path(Integer.MAX_VALUE);
  }

  private String path(int levels) {
    Deque<String> names = new ArrayDeque<>();
    Node node = this;
    for (; node.parent != null && names.size() < levels; node = node.parent) {
      names.push(node.name());
    }
    return (node.parent == null ? "/" : ".../") + String.join("/", names);
  }

  /**
   * Returns the path, or the end of a long one, for text that is made whether it is read or not.
   */
  public final String briefPath() {
    return path(BRIEF_LEVELS);
  }

  final Node parent() {
    return checkNotNull(parent);
  }

  final @Nullable Children childrenIfAny() {
    return children;
  }

  final Children children() {
    Children existing = children;
    if (existing != null) {
      return existing;
    }
    synchronized (this) {
      Children made = children == null ? new Children(this) : children;
      children = made;
      return made;
    }
  }

  /** Returns the children, oldest first. */
  final List<Node> childList() {
    Children existing = children;
    return existing == null ? List.of() : existing.list(Integer.MAX_VALUE);
  }

  /** Visits this node and its descendants, leaving out those below a node that is refused. */
  final void visit(Predicate<Node> visitor) {
    Deque<Node> open = new ArrayDeque<>();
    for (Node node = this; node != null; node = open.pollLast()) {
      if (visitor.test(node)) {
        open.addAll(node.childList());
      }
    }
  }

  final <M> ActorCell<M> spawnCell(ActorSpec<M> spec, @Nullable Object tag) {
    ActorCell<M> cell = new ActorCell<>(this, checkNotNull(spec, "spec must not be null"));
    try {
      adopt(cell, tag);
    } catch (IllegalArgumentException | IllegalStateException e) {
      cell.dispatcher.release();
      throw e;
    }
    return cell;
  }

  void adopt(ChildNode child, @Nullable Object tag) {
    children().add(child);
    child.start();
  }

  /** Begins an orderly stop. */
  public abstract void stop();

  /** Begins an orderly stop that is cut short at the deadline. */
  public final void stop(Duration deadline) {
    long nanos = Durations.nanos(deadline, "the deadline");
    stop();
    Deadlines.set(this, nanos);
  }

  /** Stops this one node at once, because a deadline has passed. False if that was so already. */
  abstract boolean expire();

  /** Returns whether this node does nothing until its parent says so. */
  abstract boolean isDown();

  abstract NodeCounts counts();

  /** An ancestor has begun to drain its children. */
  void onDoomed() {}

  /** Returns the child that the restart of others waits for. */
  @Nullable Node awaiting() {
    return null;
  }

  /** Returns the queue that this node's children share. */
  @Nullable SharedQueue<?> sharedQueue() {
    return null;
  }

  void childStarted(ChildNode child) {}

  void childFailed(ChildNode child, Throwable cause, boolean resumable) {
    child.end();
  }

  void childHalted(ChildNode child) {}

  /** The child was told to stop while it is down. */
  void childClosed(ChildNode child) {}

  /** The child has ended, and must be removed from the children. */
  abstract void childEnded(ChildNode child, Exit exit);

  @Override
  protected List<? extends Participant> heldUpBy() {
    Node next = awaiting();
    for (Node node = this; next == null && node.isDown(); node = DownChain.above(node)) {
      Node sibling = node.parent().awaiting();
      if (sibling == node) {
        break;
      }
      next = sibling;
    }
    Children existing = children;
    if (next == null && existing != null) {
      next = existing.beingDrained();
    }
    return next == null ? List.of() : List.of(next);
  }

  @Override
  protected @Nullable Timers timers() {
    return services.isSimulated() ? null : services.timers;
  }

  final @Nullable Exit exit() {
    return ending instanceof Exit exit ? exit : null;
  }

  /** Calls the observer at the end, or now if that has passed. It must not run user code. */
  final void observe(Consumer<Exit> observer) {
    Exit exit;
    synchronized (this) {
      exit = exit();
      if (exit == null) {
        observers().all.add(observer);
        return;
      }
    }
    observer.accept(exit);
  }

  /** Returns the observer that the futures of the exit share, or null after the end. */
  final synchronized @Nullable Consumer<Exit> sharedObserver(Supplier<Consumer<Exit>> maker) {
    if (exit() != null) {
      return null;
    }
    Observers observers = observers();
    if (observers.shared == null) {
      observers.shared = maker.get();
      observers.all.add(observers.shared);
    }
    return observers.shared;
  }

  /** Called under this lock, before the end. */
  private Observers observers() {
    Observers observers = ending instanceof Observers some ? some : new Observers();
    ending = observers;
    return observers;
  }

  final synchronized void unobserve(Consumer<Exit> observer) {
    if (ending instanceof Observers observers) {
      observers.all.remove(observer);
    }
  }

  /** Returns a new future of the exit. */
  public final CompletableFuture<Exit> termination() {
    return Termination.of(this);
  }

  /** Ends this node, once. Whoever hears of it can use the name again at once. */
  final void terminate(Exit exit) {
    Object before;
    synchronized (this) {
      before = ending;
      if (before instanceof Exit) {
        return; // a deadline has ended it, and the thread that was given up on has come back
      }
      if (parent != null && name != null) {
        parent.children().releaseName(name);
      }
      ending = exit;
    }
    if (before instanceof Observers observers) {
      observers.all.forEach(observer -> observer.accept(exit));
    }
    if (parent != null) {
      parent.childEnded((ChildNode) this, exit);
    }
  }

  @Override
  public final String toString() {
    return path();
  }

  private static final class Observers {
    final Set<Consumer<Exit>> all = new LinkedHashSet<>(4);
    @Nullable Consumer<Exit> shared;
  }
}
