package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.time.Durations;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The library's future. Whoever settles it publishes the outcome in place, and only its dependents
 * go to the callback threads. If a user settles it they run on that thread, as with any future.
 *
 * <p>Settling has four steps: claim the outcome, publish it, tell the waiters and the library, and
 * release the dependents. No foreign code runs before the last.
 *
 * <p>Stages chained through its methods hang on a {@link #head}, made on first use. {@code allOf},
 * {@code anyOf} and other futures' methods attach theirs directly, calling nothing that could be
 * overridden, so the outcome is published by a {@link QuietCompletion}, which leaves them where
 * they are. That wraps a failure, as those dependents would anyway; everyone else is given {@link
 * #failure}.
 *
 * @param <T> the type of the result
 */
public class Promise<T extends @Nullable Object> extends ForwardingFuture<T> {
  @SuppressWarnings("UnnecessaryLambda") // compared by identity
  private static final Function<String, RuntimeException> REFUSAL =
      why -> new IllegalStateException("gave up waiting for a result: " + why);

  private static final long FIRST_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long LAST_LOOK_NANOS = TimeUnit.SECONDS.toNanos(2);

  private volatile @Nullable Participant debtor;
  private @Nullable Throwable failure; // written before the outcome is published, and read after

  private @Nullable Executor context; // set before the promise is handed out

  // Set under this lock, and taken under it once the outcome is published.
  private volatile @Nullable ChainedStage<T> head;
  private volatile @Nullable BiConsumer<T, @Nullable Throwable> listener;

  /** Creates a promise that {@code debtor}, if known, has to fulfil. */
  public Promise(Waits waits, @Nullable Participant debtor) {
    super(waits);
    this.debtor = debtor;
  }

  /**
   * Marks a future that a {@code close} is about to wait on, and returns it. Such a wait holds even
   * a thread that cannot be replaced. It counts in the search for cycles though it has a timeout,
   * since the caller only waits again.
   */
  public static <T extends @Nullable Object> CompletableFuture<T> forClosing(
      CompletableFuture<T> end) {
    if (end instanceof Promise<T> promise) {
      promise.raise(CLOSING);
    }
    return end;
  }

  /**
   * Has all chained code run through this executor, which runs it in place, inside the context of
   * the message that this promise is for. Call it before the promise is handed out.
   */
  public final void chainWithin(Executor context) {
    this.context = context;
  }

  /** Has chained code run in the same context as the other's. */
  public final void chainLike(Promise<?> other) {
    context = other.context;
  }

  /** Changes who has to fulfil this promise. */
  public final void owedBy(@Nullable Participant participant) {
    debtor = participant;
    // Settling has dropped the debtor, and must not be undone.
    if (participant != null && isSettled()) {
      debtor = null;
    }
  }

  /** Returns who has to fulfil this promise, or null if that is unknown or it is settled. */
  public final @Nullable Participant debtor() {
    return isSettled() ? null : debtor;
  }

  /** Returns whether the outcome is decided, which it is a moment before it is visible. */
  public final boolean isSettled() {
    return has(CLAIMED);
  }

  /** Completes this promise for the runtime. Returns false if it was settled already. */
  public final boolean fulfil(T value) {
    return settle(value, null, false);
  }

  /** Fails this promise for the runtime. Returns false if it was settled already. */
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public final boolean fail(Throwable cause) {
    return settle(null, cause, false);
  }

  /**
   * Gives the value or the failure to the action, on the thread that settles this promise, or now
   * if it is done. The action must be quick, and must neither throw nor run user code.
   */
  public final void whenSettled(BiConsumer<T, @Nullable Throwable> action) {
    synchronized (this) {
      BiConsumer<T, @Nullable Throwable> earlier = listener;
      listener = earlier == null ? action : earlier.andThen(action);
    }
    // Whoever settled it meanwhile may have found no listener.
    if (isDone()) {
      tellListener();
    }
  }

  /** Called once the outcome is visible and before any dependent runs. Must not run user code. */
  protected void onSettled() {}

  /** Called whenever a stage is about to be chained on this promise while it is open. */
  protected void onChained() {}

  /** Returns a promise that has to be settled before this one can be, if there is one. */
  @Override
  protected @Nullable Promise<?> needs() {
    return null;
  }

  /** Returns what a wait on this promise throws, to that waiter alone, when it is ended early. */
  protected RuntimeException onReleased(String why) {
    return stageRefusal().apply(why);
  }

  /** {@inheritDoc} Stages keep it for good, so it must be a constant. */
  @Override
  protected Function<String, RuntimeException> stageRefusal() {
    return REFUSAL;
  }

  private boolean settle(T value, @Nullable Throwable cause, boolean byUser) {
    // Made before the claim, since it calls the exception's own code.
    CompletionException wrapped = cause == null || isSettled() ? null : QuietCompletion.wrap(cause);
    if (!raise(CLAIMED)) {
      // The loser must find it done. The bound is for a winner whose stack has overflowed.
      for (int tries = 0; !isDone() && tries < 100_000; tries++) {
        Mailbox.pause(tries);
      }
      return false;
    }
    failure = cause;
    if (cause instanceof CancellationException && super.getNumberOfDependents() == 0) {
      // Future.state cannot be overridden on Java 17, and takes a wrapped one for a failure.
      super.completeExceptionally(cause);
    } else {
      QuietCompletion.deliver(this, value, wrapped);
    }
    wakeWaiters();
    debtor = null;
    onSettled();
    tellListener();
    // A dependent that comes after these reads finds the outcome, and is run by whoever adds it.
    ChainedStage<T> chained = takeHead();
    if (chained != null || super.getNumberOfDependents() > 0) {
      if (byUser) {
        release(chained, value, cause);
      } else {
        waits.callbacks().execute(() -> release(chained, value, cause));
      }
    }
    return true;
  }

  private void release(@Nullable ChainedStage<T> chained, T value, @Nullable Throwable cause) {
    if (cause instanceof CancellationException && isCancelled()) {
      super.obtrudeException(cause);
    } else if (context != null && super.getNumberOfDependents() > 0) {
      context.execute(() -> super.complete(value));
    } else {
      super.complete(value);
    }
    if (chained != null) {
      chained.finish(value, cause);
    }
  }

  /** Returns whether {@link #whenSettled} has an action. It nests them, and so suits only a few. */
  public final boolean hasListener() {
    return listener != null;
  }

  private void tellListener() {
    if (listener == null) {
      return;
    }
    BiConsumer<T, @Nullable Throwable> taken;
    synchronized (this) {
      taken = listener;
      listener = null;
    }
    if (taken != null) {
      taken.accept(value(), failure);
    }
  }

  @SuppressWarnings("NullAway") // the value is unused beside a failure
  private T value() {
    return isCompletedExceptionally() ? null : super.getNow(null);
  }

  private @Nullable ChainedStage<T> takeHead() {
    if (head == null) {
      return null;
    }
    synchronized (this) {
      ChainedStage<T> taken = head;
      head = null;
      return taken;
    }
  }

  private ChainedStage<T> newStage() {
    return context == null ? new ChainedStage<>(this) : new ContextualStage<>(this, context);
  }

  @Override
  final CompletableFuture<T> head() {
    if (!isDone()) {
      ChainedStage<T> open;

      synchronized (this) {
        open = head;

        if (open == null) {
          open = newStage();
          head = open;
        }
      }
      // Whoever settled it meanwhile may have found no head.
      if (!isDone()) {
        if (has(TIMED)) {
          open.raise(AFTER_TIMED);
        }
        onChained();
        return open;
      }
    }
    ChainedStage<T> finished = newStage();
    finished.finish(value(), failure);
    return finished;
  }

  @Override
  public final int getNumberOfDependents() {
    ChainedStage<T> open = head;
    int chained = open == null ? 0 : open.getNumberOfDependents();
    return isDone() ? 0 : chained + super.getNumberOfDependents();
  }

  @Override
  public boolean complete(T value) {
    return settle(value, null, true);
  }

  @Override
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public boolean completeExceptionally(Throwable cause) {
    return settle(null, checkNotNull(cause), true);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return (!isDone() && completeExceptionally(new CancellationException())) || isCancelled();
  }

  @Override
  public final CompletableFuture<T> completeAsync(
      Supplier<? extends T> supplier, Executor executor) {
    checkNotNull(supplier);
    executor.execute(
        () -> {
          try {
            if (!isDone()) {
              complete(supplier.get());
            }
          } catch (Throwable e) {
            completeExceptionally(QuietCompletion.wrap(e));
          }
        });
    return this;
  }

  @Override
  public final void obtrudeValue(T value) {
    if (!settle(value, null, true)) {
      failure = null;
      super.obtrudeValue(value);
    }
  }

  @Override
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public final void obtrudeException(Throwable cause) {
    if (!settle(null, checkNotNull(cause), true)) {
      failure = cause;
      super.obtrudeException(cause);
    }
  }

  @Override
  public final boolean isCancelled() {
    return isDone() && failure instanceof CancellationException;
  }

  @Override
  public final T getNow(T valueIfAbsent) {
    return isDone() ? join() : valueIfAbsent;
  }

  @Override
  public T join() {
    awaitUninterruptibly();
    Throwable cause = failure;
    return cause == null ? super.join() : CompletableFuture.<T>failedFuture(cause).join();
  }

  /**
   * As {@link #join}, but it also throws, to this waiter alone, if the debtor is seen to need a
   * lock that the calling thread holds.
   */
  public final T joinUnlessLockedOut() {
    HeldLocks locks = null;
    long look = FIRST_LOOK_NANOS;
    // In a simulation there is no other thread, and the looks would move the clock.
    for (;
        !waits.isSimulated() && !awaitBriefly(look);
        look = Math.min(2 * look, LAST_LOOK_NANOS)) {
      locks = locks == null ? new HeldLocks() : locks;
      String why = locks.lockOut(debtor());
      if (why != null) {
        throw new CompletionException(onReleased(why));
      }
    }
    return join();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    boolean unused = awaitInterruptibly(Durations.FOREVER);
    Throwable cause = failure;
    return cause == null ? super.get() : CompletableFuture.<T>failedFuture(cause).get();
  }

  @Override
  public String toString() {
    String text = (isDone() || head != null ? head() : new CompletableFuture<>()).toString();
    return getClass().getName()
        + '@'
        + Integer.toHexString(hashCode())
        + text.substring(text.indexOf('['));
  }
}
