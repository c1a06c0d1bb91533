package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Participant;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One instance of an actor, and the context that it is given. */
final class Instance<M> implements Context<M> {
  final Actor<M> actor;
  private final ActorCell<M> cell;

  Instance(ActorCell<M> cell, Actor<M> actor) {
    this.cell = cell;
    this.actor = actor;
  }

  ActorCell<M> cellInTurn() {
    if (Participant.current() != cell || cell.instance != this) {
      throw new IllegalStateException(
          String.format(
              "the Context of %s was used outside that instance's turn, on thread \"%s\"; keep"
                  + " context.self() and send it a message instead",
              cell.path(), Thread.currentThread().getName()));
    }
    return cell;
  }

  /** Returns the cell, for adding a child. */
  ActorCell<M> cellAsParent() {
    checkState(
        cellInTurn().phase != ActorCell.Phase.STOPPING, "cannot add a child to %s in onStop", cell);
    return cell;
  }

  private Attachments attachments() {
    Extras extras = cellInTurn().extras();
    if (extras.attachments == null) {
      extras.attachments = new Attachments(cell);
    }
    return extras.attachments;
  }

  @Override
  public ActorRef<M> self() {
    return cellInTurn();
  }

  @Override
  public ActorSystem system() {
    return cellInTurn().services.system;
  }

  @Override
  public <C> ActorRef<C> spawn(ActorSpec<C> spec) {
    return cellAsParent().spawnCell(spec, null);
  }

  @Override
  public void watch(ActorRef<?> other, Function<Exit, ? extends M> notice) {
    checkNotNull(other, "the actor to watch must not be null");
    checkNotNull(notice, "the notice function must not be null");
    new Watch(attachments(), Node.behind(other), notice).begin();
  }

  @Override
  public Cancellable after(Duration delay, M message) {
    long nanos = Durations.nanos(delay, "the delay");
    return new ActorTimer(attachments(), message, 0).begin(nanos);
  }

  @Override
  public Cancellable every(Duration period, M message) {
    long nanos = Durations.positiveNanos(period, "the period");
    return new ActorTimer(attachments(), message, nanos).begin(nanos);
  }

  @Override
  public <T extends @Nullable Object> void pipe(
      CompletionStage<T> stage,
      BiFunction<@Nullable T, @Nullable Throwable, ? extends M> toMessage) {
    checkNotNull(stage, "the stage must not be null");
    checkNotNull(toMessage, "the toMessage function must not be null");
    attachments().pipes().open(stage, toMessage);
  }
}
