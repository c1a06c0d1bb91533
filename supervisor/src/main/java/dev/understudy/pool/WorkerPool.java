package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.pool.executor.Ending;
import dev.understudy.pool.executor.Invocations;
import dev.understudy.pool.executor.JobQueue;
import dev.understudy.pool.executor.JobWorker;
import dev.understudy.pool.executor.RankedJob;
import dev.understudy.pool.executor.Unstarted;
import dev.understudy.pool.executor.WorkerThreads;
import dev.understudy.pool.map.ListMap;
import dev.understudy.pool.map.StreamMap;
import dev.understudy.pool.workers.PoolSupervisor;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An {@link ExecutorService} made of supervised actors, with parallel map. Each worker has a thread
 * of its own, so a pool of N runs N jobs at once, whatever the cores. Safe for any thread.
 *
 * <p>Jobs start in the order of their submission, from one bounded queue; see {@link WhenFull}. A
 * submission that is refused throws {@link RejectedExecutionException}, as does one whose wait for
 * room is ended by a shutdown or an interrupt. A job that throws fails its future, or is reported
 * as a failure and to the thread's uncaught-exception handler if it has none, and its worker goes
 * on.
 *
 * <p>No future is left pending: that of a job that is still queued when the pool is stopped without
 * a drain fails with a {@link RejectedExecutionException}. Code chained on a future does not run on
 * the workers. A job that waits for a future in a way that would deadlock gets an exception.
 */
public final class WorkerPool implements ExecutorService, AutoCloseable {
  private final Supervisor supervisor;
  private final JobQueue queue;
  private final Ending ending;
  private final Set<WorkerState<?>> states = ConcurrentHashMap.newKeySet();

  private WorkerPool(Parent parent, Builder settings, @Nullable ActorSystem owned) {
    Directive directive = settings.escalateFailures ? Directive.ESCALATE : Directive.RESUME;
    PoolSupervisor poolSupervisor =
        new PoolSupervisor(
            parent,
            settings.name,
            Policy.oneForOne().withUnlimitedRestarts().on(Throwable.class, directive));
    String prefix = owned == null ? parent.system().name() + "-" + settings.name : settings.name;
    supervisor = poolSupervisor.supervisor();
    WorkerThreads threads = new WorkerThreads(prefix, settings.stackSize, settings.threadFactory);
    queue =
        new JobQueue(
            poolSupervisor,
            threads,
            new JobQueue.Settings(
                settings.size,
                settings.capacity,
                settings.whenFull,
                settings.prioritized,
                settings.escalateFailures));
    ending = new Ending(supervisor, owned);
    ActorSpec<Runnable> worker =
        ActorSpec.of(() -> new JobWorker(queue, () -> states.forEach(WorkerState::workerStopped)));
    poolSupervisor.hire(worker.withLane(Lane.dedicated(threads)), settings.size);
  }

  /** Returns a pool under the parent, with the defaults of {@link Builder}. */
  public static WorkerPool create(Parent parent, String name, int size) {
    return builder(name).size(size).build(parent);
  }

  /** Returns a pool with a system of its own, as {@link Builder#build()} describes. */
  public static WorkerPool create(String name, int size) {
    return builder(name).size(size).build();
  }

  /** Returns a builder. The name follows the rules of {@link ActorSpec#withName}. */
  public static Builder builder(String name) {
    return new Builder(name);
  }

  @Override
  public void execute(Runnable job) {
    queue.submit(checkNotNull(job, "the job must not be null"));
  }

  /**
   * As {@link #execute(Runnable)}, ahead of jobs with a lower priority. The default is 0.
   *
   * @throws IllegalStateException unless the pool was built {@link Builder#prioritized}
   */
  public void execute(int priority, Runnable job) {
    queue.submit(new RankedJob(queue.checkPriority(priority), job));
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> submit(Callable<T> job) {
    return queue.call(0, job);
  }

  @Override
  public CompletableFuture<?> submit(Runnable job) {
    return queue.call(0, Executors.callable(checkNotNull(job, "the job must not be null")));
  }

  @Override
  public <T extends @Nullable Object> CompletableFuture<T> submit(Runnable job, T result) {
    return queue.call(0, Executors.callable(checkNotNull(job, "the job must not be null"), result));
  }

  /** As {@link #submit(Callable)}, with a priority as for {@link #execute(int, Runnable)}. */
  public <T extends @Nullable Object> CompletableFuture<T> submit(int priority, Callable<T> job) {
    return queue.call(queue.checkPriority(priority), job);
  }

  @Override
  public <T extends @Nullable Object> List<Future<T>> invokeAll(
      Collection<? extends Callable<T>> jobs) throws InterruptedException {
    return Invocations.all(queue, jobs, Durations.FOREVER);
  }

  @Override
  public <T extends @Nullable Object> List<Future<T>> invokeAll(
      Collection<? extends Callable<T>> jobs, long timeout, TimeUnit unit)
      throws InterruptedException {
    return Invocations.all(queue, jobs, unit.toNanos(timeout));
  }

  @Override
  public <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> jobs)
      throws InterruptedException, ExecutionException {
    return Invocations.any(queue, jobs);
  }

  @Override
  public <T extends @Nullable Object> T invokeAny(
      Collection<? extends Callable<T>> jobs, long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    return Invocations.any(queue, jobs, unit.toNanos(timeout));
  }

  /**
   * Applies the mapper to every item on the workers, and returns an unmodifiable list of the
   * results in the input's order. Items and results may be null. The list must not change
   * meanwhile. Called from one of this pool's jobs, that worker helps with these items.
   *
   * @throws MapException with the first failure and its index. No more items start, and those that
   *     are running are interrupted and waited for. The pool stays usable.
   * @throws InterruptedException if interrupted; no more items start, and the running ones are
   *     interrupted
   * @throws RejectedExecutionException if the pool refuses the work
   */
  public <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      List<? extends T> items, Mapper<? super T, ? extends R> mapper) throws InterruptedException {
    return map(items, MapOptions.defaults(), mapper);
  }

  /** As {@link #map(List, Mapper)}. At the deadline it throws a {@link MapException}. */
  public <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      List<? extends T> items, MapOptions options, Mapper<? super T, ? extends R> mapper)
      throws InterruptedException {
    checkNotNull(mapper, "the mapper must not be null");
    return ListMap.<T, R>map(queue, items, options, mapper, null);
  }

  /**
   * As {@link #map(List, Mapper)}, but runs every item, and returns what each returned or threw.
   */
  public <T extends @Nullable Object, R extends @Nullable Object> List<Result<R>> mapAll(
      List<? extends T> items, Mapper<? super T, ? extends R> mapper) throws InterruptedException {
    return mapAll(items, MapOptions.defaults(), mapper);
  }

  /**
   * As {@link #mapAll(List, Mapper)}. At the deadline it returns, and each unfinished item has
   * failed with a {@link TimeoutException}.
   */
  public <T extends @Nullable Object, R extends @Nullable Object> List<Result<R>> mapAll(
      List<? extends T> items, MapOptions options, Mapper<? super T, ? extends R> mapper)
      throws InterruptedException {
    checkNotNull(mapper, "the mapper must not be null");
    return ListMap.<T, Result<R>>map(
        queue,
        items,
        options,
        item -> Result.succeeded(mapper.apply(item)),
        thrown -> Result.failed(thrown));
  }

  /**
   * Returns a lazy stream of the results, in the input's order. The input may be endless: the
   * consuming thread reads it, and keeps {@code window} items ahead of the results it has been
   * given. Closing the stream cancels those items and closes the input. Through {@code iterator},
   * {@code spliterator} or {@code parallel}, the input's {@code flatMap} buffers each inner stream.
   *
   * <p>When an item throws, no later one starts; the stream gives the results before it and then
   * throws a {@link MapException}. So does an interrupt of the consumer, whose flag stays set.
   */
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<R> mapStream(
      Stream<? extends T> items, int window, Mapper<? super T, ? extends R> mapper) {
    return mapStream(items, window, MapOptions.defaults(), mapper);
  }

  /** As {@link #mapStream(Stream, int, Mapper)}. Past the deadline the stream throws. */
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<R> mapStream(
      Stream<? extends T> items,
      int window,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper) {
    return StreamMap.<T, R>map(queue, items, window, true, options, mapper);
  }

  /** As {@link #mapStream(Stream, int, Mapper)}, but gives each result as soon as it is there. */
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<R> mapStreamUnordered(
      Stream<? extends T> items, int window, Mapper<? super T, ? extends R> mapper) {
    return mapStreamUnordered(items, window, MapOptions.defaults(), mapper);
  }

  /** As {@link #mapStreamUnordered(Stream, int, Mapper)}. Past the deadline the stream throws. */
  public <T extends @Nullable Object, R extends @Nullable Object> Stream<R> mapStreamUnordered(
      Stream<? extends T> items,
      int window,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper) {
    return StreamMap.<T, R>map(queue, items, window, false, options, mapper);
  }

  /** Returns state that each worker builds for itself with the factory, on first use. */
  public <S> WorkerState<S> perWorker(Callable<? extends S> factory) {
    WorkerState<S> state = new WorkerState<>(queue, factory, states);
    states.add(state);
    return state;
  }

  /** Returns the number of workers. */
  public int size() {
    return queue.workers();
  }

  /** Returns how many jobs are queued, not counting those that are running. */
  public int queued() {
    return queue.size();
  }

  /** Returns about how many workers are in a job. */
  public int active() {
    return (int)
        Nodes.behind(supervisor).childList().stream()
            .filter(worker -> worker.runningThread() != null)
            .count();
  }

  /** Returns the names from the root to this pool, such as {@code /app/hash}. */
  public String path() {
    return supervisor.path();
  }

  /** Refuses new jobs and returns. Those that were accepted still run. */
  @Override
  public void shutdown() {
    supervisor.stop();
  }

  /** As {@link #shutdown()}, but cut short as {@link ActorRef#stop(Duration)} describes. */
  public void shutdown(Duration deadline) {
    supervisor.stop(deadline);
    ending.limit(deadline);
  }

  /**
   * Refuses new jobs, interrupts the running ones, and takes back the queued ones, which count as
   * dead letters. Their futures are cancelled, and maps under way throw.
   *
   * @return the work that never started, in order, to be run elsewhere: a job given to {@code
   *     execute} as it is, and one given to {@code submit} as a new {@link FutureTask}
   */
  @Override
  public List<Runnable> shutdownNow() {
    supervisor.stop();
    ending.limit(Duration.ZERO);
    return Unstarted.work(queue.abort());
  }

  @Override
  public boolean isShutdown() {
    return queue.isClosed();
  }

  @Override
  public boolean isTerminated() {
    return ending.isOver();
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
    return ending.await(unit.toNanos(timeout));
  }

  /** Returns a new future that completes, normally, when the pool has ended for good. */
  public CompletableFuture<Exit> termination() {
    return supervisor.termination();
  }

  /**
   * Shuts down and waits until every job has ended. An interrupt turns that into {@link
   * #shutdownNow}; the wait goes on, and the flag stays set. In one of this pool's jobs it only
   * shuts down. A pool with a system of its own also waits for the code chained on its futures,
   * unless {@link #shutdown(Duration)} or {@link #shutdownNow} has limited that.
   *
   * @throws IllegalStateException if the caller is an actor that cannot wait: the pool's jobs wait
   *     for it, it is being restarted, or it is simulated. The pool still shuts down.
   */
  @Override
  public void close() {
    shutdown();
    if (!queue.isOnWorker() && !queue.callers().includeThisThread()) {
      ending.awaitThroughInterrupts(this::shutdownNow);
    }
  }

  @Override
  public String toString() {
    return path();
  }

  /** The settings of a pool. Not thread-safe. */
  public static final class Builder {
    final String name;
    int size = Runtime.getRuntime().availableProcessors();
    int capacity = 1_024;
    WhenFull whenFull = WhenFull.WAIT;
    boolean prioritized;
    boolean escalateFailures;
    private long stackSize;
    private @Nullable ThreadFactory threadFactory;

    private Builder(String name) {
      this.name = Names.check(name);
    }

    /** Sets the number of workers. Default: one a core. */
    public Builder size(int workers) {
      this.size = PoolSupervisor.checkSize(workers);
      return this;
    }

    /** Sets how many jobs may be queued, not counting those that are running. Default: 1,024. */
    public Builder capacity(int jobs) {
      checkArgument(jobs > 0, "queue capacity must be at least 1, got %s", jobs);
      this.capacity = jobs;
      return this;
    }

    /** Lets the queue grow for as long as there is memory. */
    public Builder unbounded() {
      return capacity(Integer.MAX_VALUE);
    }

    /** Sets what a submission to a full queue does. Default: {@link WhenFull#WAIT}. */
    public Builder whenFull(WhenFull whenFull) {
      this.whenFull = checkNotNull(whenFull, "whenFull must not be null");
      return this;
    }

    /**
     * Sets whether the queue is ordered by priority, highest first, and equal priorities by age. So
     * that nothing starves, the oldest job is taken after it has been passed over 15 times.
     * Default: no.
     */
    public Builder prioritized(boolean prioritized) {
      this.prioritized = prioritized;
      return this;
    }

    /**
     * Sets whether the pool fails when a job with no future throws, so that its parent decides. A
     * restart keeps the queue; with no supervisor above, the pool ends. Default: no; the failure is
     * only reported.
     */
    public Builder escalateFailures(boolean escalate) {
      this.escalateFailures = escalate;
      return this;
    }

    /** Asks for threads with stacks of this many bytes. Default: the JVM's. */
    public Builder stackSize(long bytes) {
      checkArgument(bytes > 0, "the stack size must be at least 1 byte, got %s", bytes);
      this.stackSize = bytes;
      return this;
    }

    /**
     * Sets where the threads come from. They are made daemons; the system keeps the JVM alive.
     * Default: threads named after the system and the pool.
     */
    public Builder threadFactory(ThreadFactory factory) {
      this.threadFactory = checkNotNull(factory, "the thread factory must not be null");
      return this;
    }

    /**
     * Returns a pool under the parent, with all its threads started.
     *
     * @throws IllegalArgumentException if the name is taken
     * @throws IllegalStateException if the parent is stopping, or both a stack size and a thread
     *     factory are set
     */
    public WorkerPool build(Parent parent) {
      return build(parent, null);
    }

    /**
     * As {@link #build(Parent)}, under a system of its own, which keeps the JVM alive until the
     * pool has ended and is then closed.
     */
    public WorkerPool build() {
      ActorSystem system = ActorSystem.builder().name(name).build();
      try {
        return build(system, system);
      } catch (RuntimeException | Error e) {
        system.close();
        throw e;
      }
    }

    private WorkerPool build(Parent parent, @Nullable ActorSystem owned) {
      checkState(
          stackSize == 0 || threadFactory == null,
          "a stack size of %s cannot apply to a thread factory's threads; set it in the factory",
          stackSize);
      return new WorkerPool(parent, this, owned);
    }
  }
}
