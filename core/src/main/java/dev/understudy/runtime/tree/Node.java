package dev.understudy.runtime.tree;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Exit;
import dev.understudy.runtime.api.NodeFigures;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.report.Subject;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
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
 * A place in the tree: an actor, a supervisor or the root. Commands go down through {@link
 * ChildNode}; reports come up through the {@code child...} methods, whose defaults are those of a
 * parent without a policy. Neither recurses, so depth costs no stack.
 */
public abstract class Node extends Participant implements Subject {
  private static final int BRIEF_LEVELS = 12;

  protected final Services services;
  private final @Nullable Node parent;
  private final @Nullable String name;

  // The parent's Children keep these, under their lock; a list of their own would cost each node
  // more.
  int number;
  @Nullable Node older;
  @Nullable Node newer;

  /** Set once an ancestor has begun to drain its children. */
  private volatile boolean doomed;

  // Written under this lock.
  private volatile @Nullable Children children;
  private volatile @Nullable Object ending; // the set of observers, and then the exit

  /** Creates a node, which is the root if it has no parent. */
  protected Node(Services services, @Nullable Node parent, @Nullable String name) {
    this.services = services;
    this.parent = parent;
    this.name = name;
  }

  public final String name() {
    if (name != null) {
      return name;
    }
    Tenancy key = asKey();
    return key == null ? "$" + number : key.name();
  }

  private @Nullable Tenancy asKey() {
    return this instanceof ChildNode child && child.attachment() instanceof Tenancy key
        ? key
        : null;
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
  @Override
  public final String briefPath() {
    return path(BRIEF_LEVELS);
  }

  @Override
  public final String pathPattern() {
    Deque<String> names = new ArrayDeque<>();
    for (Node node = this; node.parent != null; node = node.parent) {
      names.push(node.name == null || node.parent.hasAlikeChildren() ? "*" : node.name);
    }
    return "/" + String.join("/", names);
  }

  /** Returns whether its children are workers or keys, whose names tell nothing of their job. */
  protected boolean hasAlikeChildren() {
    return !distributors().isEmpty();
  }

  @Override
  public final @Nullable Propagation propagation() {
    return services.propagation();
  }

  /** Returns the name that it was given, unless it is anonymous. */
  final @Nullable String givenName() {
    return name;
  }

  /** Returns what the nodes of its system share. */
  public final Services services() {
    return services;
  }

  @Override
  public final Reporter reporter() {
    return services.reporter();
  }

  /** Returns the parent, unless this is the root. */
  public final @Nullable Node parentIfAny() {
    return parent;
  }

  /** Returns the parent of a node that is not the root. */
  public final Node parent() {
    return checkNotNull(parent);
  }

  public final @Nullable Children childrenIfAny() {
    return children;
  }

  public final Children children() {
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

  /** Returns the children, oldest first unless they are keys. */
  public List<Node> childList() {
    Children existing = children;
    return existing == null ? List.of() : existing.list(Integer.MAX_VALUE);
  }

  /** Visits this node and its descendants, leaving out those below a node that is refused. */
  public final void visit(Predicate<Node> visitor) {
    Deque<Node> open = new ArrayDeque<>();
    for (Node node = this; node != null; node = open.pollLast()) {
      if (visitor.test(node)) {
        open.addAll(node.childList());
      }
    }
  }

  public void adopt(ChildNode child, @Nullable Object tag) {
    children().add(child);
    child.start();
  }

  /** Begins an orderly stop. */
  public abstract void stop();

  /** Begins an orderly stop that is cut short at the deadline. */
  public final void stop(Duration deadline) {
    long nanos = Durations.nanos(deadline, "the deadline");
    stop();
    expireAfter(nanos);
  }

  /** Expires this node and all below it after the given time, unless it has ended by then. */
  public final void expireAfter(long nanos) {
    if (nanos == 0) {
      expireSubtree();
    } else if (nanos != Durations.FOREVER) {
      Alarm alarm = services.timers().schedule(nanos, this::expireSubtree);
      observe(exit -> alarm.unset());
      if (children != null) {
        // A pipe that never completes must leave time for the actors that stop after its own.
        Alarm halfway = services.timers().schedule(nanos / 2, () -> hurryDescendants(true));
        observe(exit -> halfway.unset());
      }
    }
  }

  /** Has all below this node drain without waiting for anything but their mailboxes. */
  public final void hurryDescendants(boolean forDeadline) {
    visit(node -> node == this || node.hurry(forDeadline));
  }

  /** Hurries this one node. False if it and those below it have been hurried already. */
  protected boolean hurry(boolean forDeadline) {
    return true;
  }

  /** Cuts the stop short, here and below. The monitor sees to the calls that are still running. */
  public final void expireSubtree() {
    visit(
        node -> {
          // The signal ends such a wait before the monitor can see it.
          Wait wait = node.currentWait();
          if (wait != null && wait.isInPlace()) {
            reporter().cutShort();
          }
          return node.expire();
        });
    services.watchdog().press(this);
  }

  /** Stops this one node at once, because a deadline has passed. False if that was so already. */
  protected abstract boolean expire();

  /** Returns whether this node does nothing until its parent says so. */
  public abstract boolean isDown();

  /** Lets go of what a burst of mail has made it allocate, once it is idle. For any thread. */
  protected void shrinkWhenIdle() {}

  /** An ancestor has begun to drain its children. */
  protected void onDoomed() {}

  /** Returns the child that the restart of others waits for. */
  protected @Nullable Node awaiting() {
    return null;
  }

  /** Returns a child whose end this node waits for. */
  protected @Nullable Node beingDrained() {
    Children existing = children;
    return existing == null ? null : existing.beingDrained();
  }

  /** Returns the top of the chain of supervisors from here up that are down and await no child. */
  protected Node topOfDownChain() {
    return this;
  }

  /** Returns what holds or routes messages for this node's children. */
  public List<Distributor> distributors() {
    return List.of();
  }

  /** Returns the dispatcher of the nearest actor from here up, whose thread a child may share. */
  public @Nullable Dispatcher inheritedDispatcher() {
    return null;
  }

  /** Returns why it is down or ending, if it is an actor that has failed. */
  public @Nullable Throwable failure() {
    return null;
  }

  /** Returns what has gone wrong in it so far. */
  public NodeFigures.Mishaps mishaps() {
    return counts().read();
  }

  /** Returns whether an ancestor has begun to drain its children. */
  protected final boolean isDoomed() {
    return doomed;
  }

  /** Notes that an ancestor has begun to drain its children. False if that was known. */
  final boolean doom() {
    if (doomed) {
      return false;
    }
    doomed = true;
    onDoomed();
    return true;
  }

  /** Takes over the doom of the parent that it is being added to. */
  final void inheritDoom() {
    if (parent().doomed) {
      doomed = true;
    }
  }

  public void childStarted(ChildNode child) {}

  public void childFailed(ChildNode child, Throwable cause, boolean resumable) {
    child.end();
  }

  public void childHalted(ChildNode child) {}

  /** The child was told to stop while it is down. May be repeated. */
  public void childClosed(ChildNode child) {}

  /** The child has ended, and must be removed from the children. */
  public abstract void childEnded(ChildNode child, Exit exit);

  @Override
  public final List<Participant> heldUpBy() {
    Tenancy key = asKey();
    Participant before = key == null ? null : key.predecessor();
    if (before != null) {
      return List.of(before);
    }
    Node next = awaiting();
    for (Node node = this; next == null && node.isDown(); node = node.parent().topOfDownChain()) {
      Node sibling = node.parent().awaiting();
      if (sibling == node) {
        break;
      }
      next = sibling;
    }
    if (next == null) {
      next = beingDrained();
    }
    return next == null ? List.of() : List.of(next);
  }

  @Override
  protected @Nullable Timers timers() {
    return services.isSimulated() ? null : services.timers();
  }

  public final @Nullable Exit exit() {
    return ending instanceof Exit exit ? exit : null;
  }

  /** Calls the observer at the end, or now if that has passed. It must not run user code. */
  public final void observe(Consumer<Exit> observer) {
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

  public final synchronized void unobserve(Consumer<Exit> observer) {
    if (ending instanceof Observers observers) {
      observers.all.remove(observer);
    }
  }

  /** Returns a new future of the exit. */
  public final CompletableFuture<Exit> termination() {
    return Termination.of(this);
  }

  /** Returns the deepest descendant that a drain is waiting for, or else this node. */
  public final Node straggler() {
    Node last = this;
    for (Node next = this; next != null; ) {
      last = next;
      Children below = next.children;
      Node drained = below == null ? null : below.newestIfDraining();
      next = next instanceof KeyGroup keys ? keys.slowestKey() : drained;
    }
    return last;
  }

  /** Ends this node, once. Whoever hears of it can use the name again at once. */
  public final void terminate(Exit exit) {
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
