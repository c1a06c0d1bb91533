package dev.understudy.runtime.tree;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One node's children, in the order they were added, and the order in which they stop. The list
 * runs through the nodes themselves, so adding and removing take constant time. Guarded by this
 * lock.
 */
public final class Children {
  private final Node owner;
  private @Nullable Node oldest;
  private @Nullable Node newest;
  private @Nullable Set<String> names;
  private int anonymous;
  private int size;
  private boolean sealed;
  private boolean draining;
  private boolean together;
  private boolean expired;

  Children(Node owner) {
    this.owner = owner;
  }

  public synchronized void add(Node child) {
    checkState(!sealed, "cannot add a child to %s, which is stopping or has ended", owner);
    String name = child.givenName();
    if (name == null) {
      child.number = ++anonymous;
    } else {
      if (names == null) {
        names = new HashSet<>();
      }
      checkArgument(names.add(name), "%s already has a child named \"%s\"", owner, name);
    }
    child.inheritDoom();
    child.older = newest;
    if (newest == null) {
      oldest = child;
    } else {
      newest.newer = child;
    }
    newest = child;
    size++;
  }

  synchronized void releaseName(String name) {
    checkNotNull(names).remove(name);
  }

  /**
   * Removes an ended child and stops the next if it is time. Returns whether a drain is complete.
   */
  public boolean remove(Node child) {
    Node next;
    synchronized (this) {
      boolean wasNewest = child == newest;
      unlink(child);
      if (!draining || newest == null) {
        return draining;
      }
      // Where all were stopped together, this only looks for a cycle through the next.
      next = wasNewest ? newest : null;
    }
    if (next != null) {
      stop(next);
    }
    return false;
  }

  private void unlink(Node child) {
    if (child.older == null) {
      oldest = child.newer;
    } else {
      child.older.newer = child.newer;
    }
    if (child.newer == null) {
      newest = child.older;
    } else {
      child.newer.older = child.older;
    }
    child.older = null;
    child.newer = null;
    size--;
  }

  /** Refuses new children. */
  public synchronized void seal() {
    sealed = true;
  }

  public synchronized boolean isSealed() {
    return sealed;
  }

  /** Accepts children again, for an actor's next instance. */
  public synchronized void reopen() {
    sealed = false;
    draining = false;
    expired = false;
  }

  public synchronized void stopTogether() {
    together = true;
  }

  public synchronized boolean stopsTogether() {
    return together;
  }

  /** Stops the children, newest first, each after the one before has ended. */
  public void drain() {
    List<Node> first;
    synchronized (this) {
      boolean begun = draining;
      sealed = true;
      draining = true;
      if (begun || newest == null) {
        return;
      }
      first = together ? list(size) : List.of(newest);
    }
    owner.visit(node -> node == owner || node.doom());
    first.forEach(this::stop);
  }

  /** Cuts the drain short, in all descendants. Only the first call in a drain costs anything. */
  public void expire() {
    List<Node> all;
    synchronized (this) {
      all = expired ? List.of() : list(size);
      expired = true;
    }
    all.forEach(child -> child.visit(Node::expire));
  }

  private void stop(Node child) {
    child.stop();
    WaitGraph.check(child);
  }

  public synchronized boolean isDraining() {
    return draining;
  }

  public synchronized boolean isDrained() {
    return draining && newest == null;
  }

  public synchronized int size() {
    return size;
  }

  synchronized @Nullable Node newestIfDraining() {
    return draining ? newest : null;
  }

  /** Returns the child whose end the owner waits for, unless it has just come. */
  @Nullable Node beingDrained() {
    Node child = newestIfDraining();
    return child == null || child.exit() != null ? null : child;
  }

  /** Returns the child after the given one, or the oldest if that is null or has left. */
  public synchronized @Nullable Node after(@Nullable Node child) {
    return child == null || (child.older == null && child != oldest) ? oldest : child.newer;
  }

  synchronized List<Node> list(int limit) {
    List<Node> list = new ArrayList<>(Math.min(size, limit));
    for (Node node = oldest; node != null && list.size() < limit; node = node.newer) {
      list.add(node);
    }
    return list;
  }
}
