package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.waiting.Participant;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One instance of an actor, and the context that it is given. */
final class Instance<M> implements Context<M>, NodeHandle {
  private final Lifecycle<M> cell;
  private final Actor<M> actor;
  private volatile @Nullable Attachments attachments; // made by the turn, on first use

  Instance(Lifecycle<M> cell, Actor<M> actor) {
    this.cell = cell;
    this.actor = actor;
  }

  void onStart() throws Exception {
    actor.onStart(this);
  }

  @SuppressWarnings("unchecked") // only an M is ever sent, bare or in an envelope
  void receive(Object message) throws Exception {
    actor.receive((M) message, this);
  }

  void onStop(Exit exit) throws Exception {
    actor.onStop(this, exit);
  }

  @Nullable Pipes pipesIfAny() {
    Attachments all = attachments;
    return all == null ? null : all.pipesIfAny();
  }

  /** Ends its timers, watches and pipes. For the owner of the mailbox. */
  void endAttachments(DeadLetter.Reason reason) {
    Attachments all = attachments;
    if (all != null) {
      all.close(reason);
      attachments = null;
    }
  }

  private Attachments attachments() {
    Lifecycle<M> own = node();
    Attachments made = attachments;
    if (made == null) {
      made = new Attachments(own);
      attachments = made;
    }
    return made;
  }

  /** Throws outside this instance's own calls. */
  @Override
  public Lifecycle<M> node() {
    if (Participant.current() != cell || cell.instance() != this) {
      throw new IllegalStateException(
          String.format(
              "the Context of %s was used outside that instance's turn, on thread \"%s\"; keep"
                  + " context.self() and send it a message instead",
              cell.path(), Thread.currentThread().getName()));
    }
    return cell;
  }

  @Override
  public Node nodeAsParent() {
    checkState(node().phase() != Phase.STOPPING, "cannot add a child to %s in onStop", cell);
    return cell;
  }

  @Override
  public ActorRef<M> self() {
    return node();
  }

  @Override
  public ActorSystem system() {
    return node().services().system();
  }

  @Override
  public <C> ActorRef<C> spawn(ActorSpec<C> spec) {
    return ActorCell.spawn(nodeAsParent(), spec, null);
  }

  @Override
  public void watch(ActorRef<?> other, Function<Exit, ? extends M> notice) {
    checkNotNull(other, "the actor to watch must not be null");
    checkNotNull(notice, "the notice function must not be null");
    attachments().watch(Nodes.behind(other), notice);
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
