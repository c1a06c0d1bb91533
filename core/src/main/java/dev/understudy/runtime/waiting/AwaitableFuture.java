package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Sets;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.time.Durations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * How a {@link Promise} and the stages chained from it are waited for: as a blocking section that
 * takes part in the {@link WaitGraph}. A wait that is ended early throws to that waiter alone.
 *
 * <p>It keeps its own list of waiters, because a thread in {@link CompletableFuture#get} helps to
 * run dependent stages, which would bring them into an actor's turn.
 *
 * @param <T> the type of the result
 */
public abstract class AwaitableFuture<T extends @Nullable Object> extends CompletableFuture<T> {
  // The flags of this class and of its two subclasses. None is ever lowered.
  static final int CLAIMED = 1; // a promise's outcome is decided
  static final int CLOSING = 2; // see Promise.forClosing
  static final int TIMED = 4; // it has orTimeout or completeOnTimeout
  static final int OBSERVED = 8; // a stage has a dependent that wakes its waiters
  static final int ENDING = 16; // a stage is about to be done, with no further wake-up
  static final int AFTER_TIMED = 32; // a source of a stage is or was timed

  private static final long SPIN_NANOS = 30_000;
  private static final int LONGEST_CHAIN = 1_000;
  private static final VarHandle FLAGS;

  static {
    try {
      FLAGS = MethodHandles.lookup().findVarHandle(AwaitableFuture.class, "flags", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  final Waits waits;
  private volatile int flags;
  private volatile @Nullable Set<AwaitableFuture<?>.ResultWait> waiters; // changed under this lock

  AwaitableFuture(Waits waits) {
    this.waits = waits;
  }

  /** Returns the future that has to be done before this one can be, if that is known. */
  abstract @Nullable AwaitableFuture<?> needs();

  /** Returns what makes the exception of a wait on a stage of this future that is ended early. */
  protected abstract Function<String, RuntimeException> stageRefusal();

  /** Makes sure that {@link #wakeWaiters} is called once this future is done. */
  void beforeWait() {}

  /** Raises the flag, and returns whether this call did. */
  final boolean raise(int flag) {
    return ((int) FLAGS.getAndBitwiseOr(this, flag) & flag) == 0;
  }

  final boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** Returns whether this future is done, even if it is a minimal stage. */
  final boolean hasOutcome() {
    return super.isDone();
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new ChainedStage<>(this);
  }

  @Override
  public final Executor defaultExecutor() {
    return waits.callbacks();
  }

  @Override
  public CompletableFuture<T> orTimeout(long timeout, TimeUnit unit) {
    checkNotNull(unit);
    raise(TIMED);
    return super.orTimeout(timeout, unit);
  }

  @Override
  public CompletableFuture<T> completeOnTimeout(T value, long timeout, TimeUnit unit) {
    checkNotNull(unit);
    raise(TIMED);
    return super.completeOnTimeout(value, timeout, unit);
  }

  @Override
  public T join() {
    awaitUninterruptibly();
    return super.join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    boolean unused = awaitInterruptibly(Durations.FOREVER);
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    if (!awaitInterruptibly(unit.toNanos(timeout))) {
      throw new TimeoutException();
    }
    return get();
  }

  /** Waits through interrupts until this future is done. */
  final void awaitUninterruptibly() {
    if (!isDone()) {
      ResultWait wait = new ResultWait(false);
      if (await(wait, Durations.FOREVER, false) == Waits.Outcome.RELEASED) {
        throw new CompletionException(wait.failure());
      }
    }
  }

  /** As {@link #awaitUninterruptibly}, for one stretch of a wait that has no timeout. */
  final boolean awaitBriefly(long nanos) {
    ResultWait wait = new ResultWait(false);
    if (!isDone() && await(wait, waits.timers().after(nanos), false) == Waits.Outcome.RELEASED) {
      throw new CompletionException(wait.failure());
    }
    return isDone();
  }

  /** Returns whether this future is done within the time. */
  final boolean awaitInterruptibly(long nanos) throws InterruptedException, ExecutionException {
    if (isDone()) {
      return true;
    } else if (Thread.interrupted()) {
      throw new InterruptedException();
    } else if (nanos <= 0) {
      return false;
    }
    long deadline = waits.timers().after(nanos);
    ResultWait wait = new ResultWait(deadline != Durations.FOREVER);
    Waits.Outcome outcome = await(wait, deadline, true);
    if (outcome == Waits.Outcome.INTERRUPTED) {
      Thread.interrupted();
      throw new InterruptedException();
    } else if (outcome == Waits.Outcome.RELEASED) {
      throw new ExecutionException(wait.failure());
    }
    return outcome == Waits.Outcome.OVER;
  }

  private Waits.Outcome await(ResultWait wait, long deadline, boolean interruptible) {
    if (waits.maySpin() && Spinner.spin(this::isDone, SPIN_NANOS)) {
      return Waits.Outcome.OVER;
    }
    beforeWait();
    wait.begin();
    try {
      return waits.await(wait, deadline, interruptible);
    } finally {
      wait.finish();
    }
  }

  /**
   * Returns a wait for this future that holds no thread, for the participant to publish. The action
   * runs when the wait is released, and may run when it is over.
   */
  public final Wait beginWait(Participant participant, Runnable wake) {
    ResultWait wait = new ResultWait(participant, wake);
    wait.begin();
    return wait;
  }

  /** Ends a wait that {@link #beginWait} has returned. */
  public final void endWait(Wait wait) {
    ours(wait).finish();
  }

  /** Returns what such a wait fails with, if it has been released. */
  public final RuntimeException refusal(Wait wait) {
    return ours(wait).failure();
  }

  @SuppressWarnings("unchecked") // the wait was made by this future
  private ResultWait ours(Wait wait) {
    return (ResultWait) wait;
  }

  private synchronized void changeWaiters(AwaitableFuture<?>.ResultWait wait, boolean add) {
    Set<AwaitableFuture<?>.ResultWait> all = waiters == null ? new LinkedHashSet<>(2) : waiters;
    boolean unused = add ? all.add(wait) : all.remove(wait);
    waiters = all.isEmpty() ? null : all;
  }

  final void wakeWaiters() {
    if (waiters != null) {
      synchronized (this) {
        Set<AwaitableFuture<?>.ResultWait> all = waiters;
        if (all != null) {
          all.forEach(Wait::wake);
        }
      }
    }
  }

  /** Looks for cycles through the actors that wait here, since they now wait for somebody else. */
  protected final void needsChanged() {
    if (waiters == null) {
      return;
    }
    List<AwaitableFuture<?>.ResultWait> seen;
    synchronized (this) {
      seen = waiters == null ? List.of() : List.copyOf(waiters);
    }
    for (AwaitableFuture<?>.ResultWait wait : seen) {
      if (wait.participant != null) {
        wait.follow();
        WaitGraph.check(wait.participant);
      }
    }
  }

  /** Returns the first future to satisfy the test among this one and those that it needs. */
  private @Nullable AwaitableFuture<?> find(Predicate<AwaitableFuture<?>> test) {
    AwaitableFuture<?> at = this;
    // The bound ends the walk where a stage was composed with one of its own dependents.
    for (int steps = 0; at != null && steps < LONGEST_CHAIN; steps++, at = at.needs()) {
      if (test.test(at)) {
        return at;
      }
    }
    return null;
  }

  /** Returns the promise that this future is waiting for at present, if that is known. */
  public final @Nullable Promise<?> source() {
    return (Promise<?>) find(at -> at instanceof Promise && at.needs() == null);
  }

  private final class ResultWait extends Wait {
    private final @Nullable Participant participant;
    private final @Nullable Runnable wake; // null if it holds a thread
    private final boolean hasDeadline;

    // Guarded by this.
    private @Nullable Set<AwaitableFuture<?>> followed;
    private boolean finished;

    ResultWait(boolean hasDeadline) {
      super(Thread.currentThread());
      this.participant = Participant.current();
      this.wake = null;
      this.hasDeadline = hasDeadline;
    }

    ResultWait(Participant participant, Runnable wake) {
      super(null);
      this.participant = participant;
      this.wake = wake;
      this.hasDeadline = false;
    }

    void begin() {
      changeWaiters(this, true);
      if (participant != null && needs() != null) {
        follow();
      }
    }

    /**
     * Joins the stages between this future and its source, any of which may come to need another.
     */
    synchronized void follow() {
      Set<AwaitableFuture<?>> joined = followed == null ? Sets.newIdentityHashSet() : followed;
      followed = joined;
      AwaitableFuture<?> at = finished ? null : needs();
      for (int steps = 0; at != null && steps < LONGEST_CHAIN; steps++, at = at.needs()) {
        if (joined.add(at)) {
          at.changeWaiters(this, true);
        }
      }
    }

    synchronized void finish() {
      finished = true;
      changeWaiters(this, false);
      if (followed != null) {
        followed.forEach(stage -> stage.changeWaiters(this, false));
        followed = null;
      }
    }

    @Override
    public void wake() {
      if (wake == null) {
        super.wake();
      } else if (released() != null) {
        wake.run(); // of the outcome it hears as a dependent, and not under the future's lock
      }
    }

    @Override
    public boolean isOver() {
      return hasOutcome(); // an awaited stage may be a minimal one
    }

    @Override
    protected @Nullable Participant target() {
      Promise<?> source = source();
      return source == null ? null : source.debtor();
    }

    @Override
    protected boolean isForRoom() {
      return false;
    }

    @Override
    protected boolean isTimed() {
      return !has(CLOSING)
          && (hasDeadline || find(at -> at.has(TIMED) && !at.hasOutcome()) != null);
    }

    @Override
    protected boolean mayHoldThread() {
      // A spent timeout counts here, or a quick reply would decide whether the wait is refused.
      return has(CLOSING) || hasDeadline || find(at -> at.has(TIMED | AFTER_TIMED)) != null;
    }

    @Override
    protected boolean isEnding() {
      return has(ENDING);
    }

    RuntimeException failure() {
      String why = checkNotNull(released());
      Promise<?> source = source();
      // The source can say more, but the type must not depend on how far a chain has got.
      return source != null && source.stageRefusal().equals(stageRefusal())
          ? source.onReleased(why)
          : stageRefusal().apply(why);
    }
  }
}
