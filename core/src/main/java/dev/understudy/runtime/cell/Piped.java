package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Participant;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A stage's outcome on its way to the instance that asked for it. Whoever moves it to {@code
 * SETTLED} accounts for it, so that happens once.
 *
 * <pre>
 * OPEN     -> ARRIVED    by the stage; it is then queued
 * OPEN     -> ORPHANED   by the end of the instance
 * ARRIVED  -> SETTLED    by the turn, which hands it to the handler or reports it
 * ORPHANED -> SETTLED    by the stage, or by the alarm if that takes too long; it is reported
 * </pre>
 */
final class Piped<T extends @Nullable Object> extends Envelope {
  private enum State {
    OPEN,
    ARRIVED,
    ORPHANED,
    SETTLED
  }

  /** How long a dead letter is put off so that it can hold the real outcome. */
  private static final long ORPHAN_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Pipes owner;
  private final AtomicReference<State> state = new AtomicReference<>(State.OPEN);

  // Published by the state.
  private @Nullable T value;
  private @Nullable Throwable failure;
  private @Nullable Orphan orphan;

  // Confined to the turn.
  private @Nullable BiFunction<@Nullable T, @Nullable Throwable, ?> toMessage;
  private @Nullable Object message;
  private boolean admitted;

  Piped(Pipes owner, BiFunction<@Nullable T, @Nullable Throwable, ?> toMessage) {
    this.owner = owner;
    this.toMessage = toMessage;
  }

  void arrive(@Nullable T result, @Nullable Throwable thrown) {
    value = result;
    failure =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (state.compareAndSet(State.OPEN, State.ARRIVED)) {
      owner.deliver(this);
    } else {
      checkNotNull(orphan).report(new Letter(outcome()));
    }
  }

  boolean hasArrived() {
    return state.get() == State.ARRIVED;
  }

  /** Lets go of the instance, which has ended before handling this, and sees to the dead letter. */
  void lose(Lifecycle<?> cell, DeadLetter.Reason reason) {
    toMessage = null;
    setContext(null);
    Orphan late = new Orphan(cell, reason);
    orphan = late;
    if (state.compareAndSet(State.OPEN, State.ORPHANED)) {
      late.begin();
    } else {
      state.set(State.SETTLED);
      cell.reporter().deadLetter(cell, new Letter(outcome()), reason, null);
    }
  }

  @Override
  public boolean admit(Participant actor, boolean isRetry) {
    // Once it has been taken, its further attempts go to whichever instance is there.
    if (state.compareAndSet(State.ARRIVED, State.SETTLED)) {
      admitted = true;
      owner.taken(this);
    } else if (admitted && message == null && owner.isClosed()) {
      // Its function threw, and a restart has overtaken the attempt that the instance was to make.
      owner.reportRestarted(this);
      return false;
    }
    return admitted;
  }

  @Override
  public Object open() {
    if (message == null) {
      message =
          checkNotNull(
              checkNotNull(toMessage).apply(value, failure), "the pipe's function returned null");
      toMessage = null;
    }
    return message;
  }

  /** The function may use the actor's fields, so it is not run for a report. */
  @Override
  public Object message() {
    return message == null ? outcome() : message;
  }

  private Object outcome() {
    return failure != null ? failure : value != null ? value : Optional.empty();
  }

  /** Until it is taken it is its instance's to report, wherever it may be queued. */
  @Override
  public boolean isInLedger() {
    return admitted;
  }

  /** The function belongs to the instance, so a result that it threw on cannot go to another. */
  @Override
  public boolean outlivesInstance() {
    return message != null;
  }

  @Override
  public void lost(String why, @Nullable Throwable cause) {
    toMessage = null;
  }

  /** The dead letter of a pipe that was still open when its instance ended. */
  private final class Orphan extends Alarm {
    private final Lifecycle<?> cell;
    private final DeadLetter.Reason reason;

    Orphan(Lifecycle<?> cell, DeadLetter.Reason reason) {
      this.cell = cell;
      this.reason = reason == DeadLetter.Reason.ENDED ? DeadLetter.Reason.CLOSED : reason;
    }

    void begin() {
      cell.services().timers().set(this, cell.services().timers().after(ORPHAN_NANOS));
      // An outcome that came meanwhile found no alarm to unset.
      if (state.get() == State.SETTLED) {
        unset();
      }
    }

    void report(Envelope letter) {
      if (state.compareAndSet(State.ORPHANED, State.SETTLED)) {
        unset();
        cell.reporter().deadLetter(cell, letter, reason, null);
      }
    }

    @Override
    protected void fire() {
      // It stays set until it is reported, or a system that ends meanwhile would not count it.
      begin();
      cell.services().lanes().control().dispatch(Task.of(this::orphaned));
    }

    @Override
    protected void orphaned() {
      String why = "a stage that " + cell.path() + " piped has not completed";
      report(new Pending(new CancellationException(why)));
    }
  }
}
