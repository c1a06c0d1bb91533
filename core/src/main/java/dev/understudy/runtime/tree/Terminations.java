package dev.understudy.runtime.tree;

import dev.understudy.actor.Exit;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The open futures of one node's exit. Each caller gets its own, so polling makes any number, and
 * those that were dropped must go. One with a dependent must stay, dropped or not.
 *
 * <p>{@code allOf} adds a dependent without a word to the future, and does not refer back to it. So
 * whether a future is still needed is known only after it has become unreachable, and a finalizer
 * is the one thing that can look at it then. It is used only where hundreds of futures are open on
 * one node, and once for a whole batch of them.
 */
public final class Terminations implements Consumer<Exit> {
  private static final int BATCH = 256;

  // Guarded by this lock. An open future is in exactly one of the three.
  private Set<Termination<?>> recent = new LinkedHashSet<>(2);
  private final Set<Termination<?>> needed = new LinkedHashSet<>(2);
  private final Set<WeakReference<Batch>> batches = new LinkedHashSet<>(2);
  private int releaseAt = BATCH;
  private @Nullable Exit exit;

  /** Returns a new future of the end, which the node is taken to owe. */
  public <T> CompletableFuture<T> newFuture(Node node, Function<Exit, T> result) {
    Termination<T> future = new Termination<>(node, this, result);
    add(future);
    return future;
  }

  /** Completes the future at the end, or now if that has passed. */
  private void add(Termination<?> future) {
    Exit ended;
    synchronized (this) {
      ended = exit;
      if (ended == null) {
        addRecent(future);
      }
    }
    if (ended != null) {
      future.end(ended);
    }
  }

  private void addRecent(Termination<?> future) {
    if (recent.add(future) && recent.size() == BATCH) {
      Batch batch = new Batch(recent);
      batches.add(batch.handle);
      recent.forEach(member -> member.keepAlive(batch));
      recent = new LinkedHashSet<>();
    }
  }

  /** A race that the other future has won takes its dependent off this one, without a word. */
  private void releaseUnneeded() {
    List<Termination<?>> idle =
        needed.stream().filter(future -> future.getNumberOfDependents() == 0).toList();
    idle.forEach(needed::remove);
    idle.forEach(this::addRecent);
    releaseAt = Math.max(BATCH, 2 * needed.size());
  }

  /** As {@link #add}, for a future that must be completed though nobody refers to it. */
  void keep(Termination<?> future) {
    Exit ended;
    synchronized (this) {
      ended = exit;
      remove(future);
      if (ended == null && !future.isSettled()) {
        if (needed.size() >= releaseAt) {
          releaseUnneeded();
        }
        needed.add(future);
      }
    }
    if (ended != null) {
      future.end(ended);
    }
  }

  synchronized void remove(Termination<?> future) {
    recent.remove(future);
    needed.remove(future);
    Batch batch = future.batch();
    if (batch != null) {
      batch.members.remove(future);
      future.keepAlive(null);
    }
  }

  @Override
  public void accept(Exit ended) {
    List<Termination<?>> open = new ArrayList<>();
    synchronized (this) {
      exit = ended;
      open.addAll(recent);
      for (WeakReference<Batch> handle : batches) {
        Batch batch = handle.get();
        if (batch != null) {
          open.addAll(batch.members);
        }
      }
      // Last, so that chained code finds the other futures done.
      open.addAll(needed);
      batches.clear();
    }
    open.forEach(future -> future.end(ended));
  }

  /** Futures that are held only by their callers and by each other. */
  final class Batch {
    private final Set<Termination<?>> members;
    private final WeakReference<Batch> handle = new WeakReference<>(this);

    private Batch(Set<Termination<?>> members) {
      this.members = members;
    }

    @Override
    @SuppressWarnings({"deprecation", "removal", "Finalize"}) // see the outer class
    protected void finalize() {
      List<Termination<?>> chained;
      synchronized (Terminations.this) {
        batches.remove(handle);
        chained = members.stream().filter(future -> future.getNumberOfDependents() > 0).toList();
        members.clear();
      }
      chained.forEach(Terminations.this::keep);
    }
  }
}
