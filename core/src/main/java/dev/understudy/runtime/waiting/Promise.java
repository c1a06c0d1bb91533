package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.time.Durations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The library's future. Code chained on it runs on the callback threads, not where the runtime
 * completes it, and waiting on it, or on a stage chained from it, is a blocking section that takes
 * part in the {@link WaitGraph}.
 *
 * <pre>
 * CHAINED     somebody has asked for a dependent stage; set at any time
 * CLAIMED     the outcome is decided, by the runtime or by a user; set once
 * DIRECT      the runtime is completing it on its own thread, since nothing was chained
 * PUBLISHING  the result is about to be set, with no further wake-up for waiters
 * </pre>
 *
 * <p>It keeps its own list of waiters, because a thread in {@link CompletableFuture#get} helps to
 * run dependent stages, which would bring them into an actor's turn.
 *
 * @param <T> the type of the result
 */
public class Promise<T extends @Nullable Object> extends CompletableFuture<T> {
  private static final int CHAINED = 1;
  private static final int CLAIMED = 2;
  private static final int DIRECT = 4;
  private static final int PUBLISHING = 8;
  private static final int OBSERVED = 16;
  private static final long SPIN_NANOS = 30_000;
  private static final VarHandle FLAGS;

  static {
    try {
      FLAGS = MethodHandles.lookup().findVarHandle(Promise.class, "flags", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final Waits waits;
  private final @Nullable Promise<?> origin; // null unless this is a dependent stage
  private volatile int flags;
  private volatile @Nullable Party debtor;
  private volatile @Nullable List<Wait> waiters; // changed under this lock

  /** Creates a promise that {@code debtor}, if known, has to fulfil. */
  public Promise(Waits waits, @Nullable Party debtor) {
    this.waits = waits;
    this.origin = null;
    this.debtor = debtor;
  }

  private Promise(Promise<?> source) {
    this.waits = source.waits;
    this.origin = source.origin == null ? source : source.origin;
  }

  /** Changes who has to fulfil this promise. */
  public final void owedBy(@Nullable Party party) {
    debtor = party;
  }

  /** Returns whether the outcome is decided, even if it is not visible yet. */
  public final boolean isSettled() {
    return (flags & CLAIMED) != 0 || isDone();
  }

  /** Completes this promise for the runtime. Returns false if it was settled already. */
  public final boolean fulfil(T value) {
    return settle(value, null);
  }

  /** Fails this promise for the runtime. Returns false if it was settled already. */
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public final boolean fail(Throwable cause) {
    return settle(null, cause);
  }

  /** Called once, when the outcome is decided. Must not run user code. */
  protected void onSettled() {}

  /** Returns what a wait on this promise throws when it is ended early. */
  protected RuntimeException onReleased(String why) {
    return new IllegalStateException("gave up waiting for a result: " + why);
  }

  private boolean settle(T value, @Nullable Throwable cause) {
    int seen;
    boolean direct;
    do {
      seen = flags;
      if ((seen & CLAIMED) != 0 || isDone()) {
        return false;
      }
      // allOf and anyOf add dependents without calling anything that could be overridden.
      direct = (seen & CHAINED) == 0 && getNumberOfDependents() == 0;
    } while (!FLAGS.compareAndSet(this, seen, seen | CLAIMED | (direct ? DIRECT : 0)));
    if (direct) {
      try {
        setResult(value, cause);
      } finally {
        int unused = (int) FLAGS.getAndBitwiseAnd(this, ~DIRECT);
      }
      wakeWaiters();
    } else {
      waits.callbacks().execute(() -> publish(value, cause));
    }
    debtor = null;
    onSettled();
    return true;
  }

  /** Wakes the waiters first, because chained code may take long or wait for one of them. */
  private boolean publish(T value, @Nullable Throwable cause) {
    int unused = raise(PUBLISHING);
    wakeWaiters();
    return setResult(value, cause);
  }

  private boolean setResult(T value, @Nullable Throwable cause) {
    return cause == null ? super.complete(value) : super.completeExceptionally(cause);
  }

  private int raise(int flag) {
    return (int) FLAGS.getAndBitwiseOr(this, flag);
  }

  private boolean settleForUser(T value, @Nullable Throwable cause) {
    if (isDone() || (raise(CLAIMED) & CLAIMED) != 0) {
      return false;
    }
    debtor = null;
    onSettled();
    return publish(value, cause);
  }

  @Override
  public boolean complete(T value) {
    return settleForUser(value, null);
  }

  @Override
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public boolean completeExceptionally(Throwable cause) {
    return settleForUser(null, checkNotNull(cause));
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    if (!isDone() && !completeExceptionally(new CancellationException())) {
      // After cancel a future must be done, so an outcome that is on its way is waited for.
      Waits.Outcome unused = await(new ResultWait(), Durations.FOREVER, false);
    }
    return isCancelled();
  }

  @Override
  public void obtrudeValue(T value) {
    super.obtrudeValue(value);
    wakeWaiters();
  }

  @Override
  public void obtrudeException(Throwable cause) {
    super.obtrudeException(cause);
    wakeWaiters();
  }

  @Override
  public CompletableFuture<T> completeAsync(Supplier<? extends T> supplier, Executor executor) {
    observe();
    return super.completeAsync(supplier, executor);
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    markChained();
    return new Promise<>(this);
  }

  @Override
  public CompletableFuture<T> toCompletableFuture() {
    markChained();
    return this;
  }

  @Override
  public CompletionStage<T> minimalCompletionStage() {
    return copy();
  }

  private void markChained() {
    // A stage added while the runtime is completing directly could still be run by that thread.
    for (int tries = 0; (raise(CHAINED) & DIRECT) != 0 && tries < 10_000; tries++) {
      Mailbox.pause(tries);
    }
  }

  @Override
  public Executor defaultExecutor() {
    return waits.callbacks();
  }

  @Override
  public T join() {
    if (!isDone()) {
      ResultWait wait = new ResultWait();
      if (await(wait, Durations.FOREVER, false) == Waits.Outcome.RELEASED) {
        throw new CompletionException(wait.failure());
      }
    }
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
    long nanos = unit.toNanos(timeout);
    if (!(nanos > 0 ? awaitInterruptibly(nanos) : isDone())) {
      throw new TimeoutException();
    }
    return super.get();
  }

  private boolean awaitInterruptibly(long nanos) throws InterruptedException, ExecutionException {
    if (isDone()) {
      return true;
    }
    ResultWait wait = new ResultWait();
    Waits.Outcome outcome = await(wait, waits.timers().after(nanos), true);
    if (outcome == Waits.Outcome.INTERRUPTED) {
      Thread.interrupted();
      throw new InterruptedException();
    } else if (outcome == Waits.Outcome.RELEASED) {
      throw new ExecutionException(wait.failure());
    }
    return outcome == Waits.Outcome.OVER;
  }

  private Waits.Outcome await(Wait wait, long deadline, boolean interruptible) {
    if (waits.maySpin() && Spinner.spin(this::isDone, SPIN_NANOS)) {
      return Waits.Outcome.OVER;
    }
    if (origin != null) {
      observe();
    }
    changeWaiters(wait, true);
    try {
      return waits.await(wait, deadline, interruptible);
    } finally {
      changeWaiters(wait, false);
    }
  }

  /** Hears of a completion by the superclass, which passes none of the methods above. */
  private void observe() {
    if ((raise(OBSERVED) & OBSERVED) == 0) {
      CompletableFuture<T> unused = whenComplete((value, cause) -> wakeWaiters());
    }
  }

  private synchronized void changeWaiters(Wait wait, boolean add) {
    List<Wait> list = waiters == null ? new ArrayList<>(2) : waiters;
    boolean unused = add ? list.add(wait) : list.remove(wait);
    waiters = list.isEmpty() ? null : list;
  }

  private void wakeWaiters() {
    if (waiters != null) {
      synchronized (this) {
        List<Wait> list = waiters;
        if (list != null) {
          list.forEach(Wait::wake);
        }
      }
    }
  }

  private final class ResultWait extends Wait {
    private final Promise<?> source = origin == null ? Promise.this : origin;

    ResultWait() {
      super(Thread.currentThread());
    }

    @Override
    public boolean isOver() {
      return isDone();
    }

    @Override
    protected @Nullable Party target() {
      return source.isSettled() ? null : source.debtor;
    }

    @Override
    protected boolean isForRoom() {
      return false;
    }

    @Override
    protected boolean isEnding() {
      return (flags & PUBLISHING) != 0;
    }

    RuntimeException failure() {
      return source.onReleased(checkNotNull(released()));
    }
  }
}
