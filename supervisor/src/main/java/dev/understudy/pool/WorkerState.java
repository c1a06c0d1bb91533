package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.pool.executor.JobQueue;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.waiting.Participant;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Something that is costly to build and not thread-safe, such as a digest or a connection, kept
 * once for each worker of a {@link WorkerPool}. A worker builds its own on first use, and again
 * after a function that was using it has thrown. A state that is {@link AutoCloseable} is closed
 * after such a throw, when its worker ends, and by {@link #close}. Safe for any thread.
 *
 * @param <S> the type of the state
 */
public final class WorkerState<S> implements AutoCloseable {
  private static final Log log = Log.of(WorkerState.class);

  private final JobQueue queue;
  private final Callable<? extends S> factory;
  private final Set<WorkerState<?>> registry;

  private final Map<Participant, Slot<S>> slots = new ConcurrentHashMap<>();

  private volatile boolean closed;

  WorkerState(JobQueue queue, Callable<? extends S> factory, Set<WorkerState<?>> registry) {
    this.queue = queue;
    this.factory = checkNotNull(factory, "the state's factory must not be null");
    this.registry = registry;
  }

  /**
   * Calls the function with the calling worker's state. Off the pool's workers, or inside another
   * use, it gets a state that is built for this call and closed after it.
   *
   * @throws IllegalStateException if this has been closed
   * @throws Exception what the factory or the function throws
   */
  public <R extends @Nullable Object> R use(Mapper<? super S, ? extends R> function)
      throws Exception {
    checkNotNull(function, "the function must not be null");
    checkState(!closed, "this state of the workers of %s has been closed", queue);
    Slot<S> slot = slot();
    if (slot == null || slot.inUse) {
      return use(null, function);
    }
    slot.inUse = true;
    try {
      return use(slot.idle, function);
    } finally {
      slot.inUse = false;
    }
  }

  private <R extends @Nullable Object> R use(
      @Nullable AtomicReference<@Nullable S> slot, Mapper<? super S, ? extends R> function)
      throws Exception {
    S state = slot == null ? null : slot.getAndSet(null);
    if (state == null) {
      state = checkNotNull(factory.call(), "the state's factory returned null");
    }
    boolean kept = false;
    try {
      R result = function.apply(state);
      kept = slot != null && slot.compareAndSet(null, state);
      return result;
    } finally {
      if (!kept) {
        dispose(state);
      } else if (closed) {
        // A close that came during the call found the slot empty.
        dispose(checkNotNull(slot).getAndSet(null));
      }
    }
  }

  private @Nullable Slot<S> slot() {
    Participant worker = Participant.current();
    Slot<S> slot = worker == null ? null : slots.get(worker);
    return slot != null || !queue.isOnWorker()
        ? slot
        : slots.computeIfAbsent(worker, key -> new Slot<>());
  }

  /** Closes the calling worker's state. */
  void workerStopped() {
    dispose(checkNotNull(slot()).idle.getAndSet(null));
  }

  private void dispose(@Nullable S state) {
    if (state instanceof AutoCloseable closeable) {
      try {
        closeable.close();
      } catch (Throwable e) {
        log.error("Closing the state of a worker of {} failed", queue, e);
      }
    }
  }

  /**
   * Closes the idle states on the calling thread, and each of the others when its use ends. What a
   * state's {@code close} throws is logged.
   */
  @Override
  public void close() {
    closed = true;
    registry.remove(this);
    slots.values().forEach(slot -> dispose(slot.idle.getAndSet(null)));
  }

  private static final class Slot<S> {
    /** Empty while the state is in use, so whoever empties it owns the state. */
    final AtomicReference<@Nullable S> idle = new AtomicReference<>();

    boolean inUse; // confined to the worker
  }
}
