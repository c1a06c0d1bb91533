package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A choice among sends and receives on several channels. Each call of {@link #select} carries out
 * exactly one of them, runs its function on the calling thread and returns the result. Of the cases
 * that are ready, each is equally likely, so a busy channel cannot starve another.
 *
 * <p>Immutable: build one once and use it again, from any thread.
 *
 * @param <R> the type of the result
 */
public final class Select<R extends @Nullable Object> {
  private final @Nullable Link<R> newest;

  private Select(@Nullable Link<R> newest) {
    this.newest = newest;
  }

  /** Returns a select with no cases yet. Name the result type: {@code Select.<String>create()}. */
  public static <R extends @Nullable Object> Select<R> create() {
    return new Select<>(null);
  }

  /**
   * Returns this select with a case that receives. The case is passed over once its channel has
   * ended without a failure.
   */
  public <T> Select<R> onReceive(Receiver<T> from, Function<? super T, ? extends R> onItem) {
    return with(new Receive<>(from, onItem, null));
  }

  /**
   * Returns this select with a case that receives. Once its channel has ended without a failure,
   * the case is always ready and gives the result of {@code onEnd}.
   */
  public <T> Select<R> onReceive(
      Receiver<T> from, Function<? super T, ? extends R> onItem, Supplier<? extends R> onEnd) {
    return with(new Receive<>(from, onItem, checkNotNull(onEnd, "onEnd must not be null")));
  }

  /** Returns this select with a case that sends the item, each time that it is chosen. */
  public <T> Select<R> onSend(Sender<T> to, T item, Supplier<? extends R> onSent) {
    return with(new Send<>(to, item, onSent));
  }

  private Select<R> with(Case<?, R> added) {
    return new Select<>(new Link<>(added, newest));
  }

  /**
   * Carries out one case, waiting for as long as it takes.
   *
   * @throws ChannelClosedException if the chosen case sends to a closed channel or meets the end of
   *     a failed one, or if every case is passed over
   * @throws InterruptedException if interrupted before or during the call; no case was carried out
   * @throws IllegalStateException if there are no cases
   */
  public R select() throws InterruptedException {
    return checkNotNull(choose(Durations.FOREVER)).result();
  }

  /**
   * As {@link #select()}, but gives the result of {@code onTimeout} if no case is ready in the
   * given time. With a time of zero it never waits.
   *
   * @throws InterruptedException if interrupted before or during the call; no case was carried out
   */
  public R select(Duration timeout, Supplier<? extends R> onTimeout) throws InterruptedException {
    checkNotNull(onTimeout, "onTimeout must not be null");
    Choice<?, R> chosen = choose(Durations.nanos(timeout, "timeout"));
    return chosen == null ? onTimeout.get() : chosen.result();
  }

  private @Nullable Choice<?, R> choose(long nanos) throws InterruptedException {
    checkState(
        newest != null, "a select needs a case; onReceive and onSend each return a new Select");
    Waits.checkInterrupt();
    long start = System.nanoTime();
    List<Choice<?, R>> choices = new ArrayList<>(newest.count);
    for (Link<R> link = newest; link != null; link = link.earlier) {
      choices.add(Choice.of(link.added));
    }
    // A random starting point would favour the case that follows a run of idle ones.
    Collections.shuffle(choices, ThreadLocalRandom.current());
    while (true) {
      choices.removeIf(Choice::isPassedOver);
      if (choices.isEmpty()) {
        throw new ChannelClosedException("every channel of the select has ended", null);
      }
      Operation<?>[] operations = new Operation<?>[choices.size()];
      Arrays.setAll(operations, i -> choices.get(i).operation());
      Operation<?> over = Waits.attempt(operations);
      if (over == null) {
        over = Waits.await(Waits.remaining(nanos, start), operations);
      }
      if (over == null) {
        return null;
      }
      Choice<?, R> chosen = choices.get(Arrays.asList(operations).indexOf(over));
      if (!chosen.isPassedOver()) {
        return chosen;
      }
    }
  }

  /** A case and those before it, which every select that was built from them shares. */
  private static final class Link<R extends @Nullable Object> {
    final Case<?, R> added;
    final @Nullable Link<R> earlier;
    final int count;

    Link(Case<?, R> added, @Nullable Link<R> earlier) {
      this.added = added;
      this.earlier = earlier;
      this.count = earlier == null ? 1 : earlier.count + 1;
    }
  }

  /** A case, with the operation that stands for it in one call. */
  private record Choice<T, R extends @Nullable Object>(Case<T, R> source, Operation<T> operation) {
    static <T, R extends @Nullable Object> Choice<T, R> of(Case<T, R> source) {
      return new Choice<>(source, source.begin());
    }

    boolean isPassedOver() {
      return !operation.done && source.isSpent();
    }

    R result() {
      return source.finish(operation);
    }
  }

  private interface Case<T, R extends @Nullable Object> {
    Operation<T> begin();

    /** Returns whether the case can never again be chosen. */
    boolean isSpent();

    R finish(Operation<T> over);
  }

  private record Receive<T, R extends @Nullable Object>(
      Receiver<T> from,
      Function<? super T, ? extends R> onItem,
      @Nullable Supplier<? extends R> onEnd)
      implements Case<T, R> {
    Receive {
      checkNotNull(from, "receiver must not be null");
      checkNotNull(onItem, "onItem must not be null");
    }

    @Override
    public Operation<T> begin() {
      return Operation.receive(from.core);
    }

    @Override
    public boolean isSpent() {
      return onEnd == null && from.hasEnded() && from.core.closure().cause() == null;
    }

    @Override
    public R finish(Operation<T> over) {
      if (over.done) {
        return onItem.apply(over.item());
      }
      Closure closure = from.core.closure();
      if (onEnd == null || closure.cause() != null) {
        throw closure.toException();
      }
      return onEnd.get();
    }
  }

  private record Send<T, R extends @Nullable Object>(
      Sender<T> to, T item, Supplier<? extends R> onSent) implements Case<T, R> {
    Send {
      checkNotNull(to, "sender must not be null");
      Sender.checkItem(item);
      checkNotNull(onSent, "onSent must not be null");
    }

    @Override
    public Operation<T> begin() {
      if (to.isReleased()) {
        throw to.refusal();
      }
      return Operation.send(to.core, item);
    }

    @Override
    public boolean isSpent() {
      return false;
    }

    @Override
    public R finish(Operation<T> over) {
      if (!over.done) {
        throw to.refusal();
      }
      return onSent.get();
    }
  }
}
