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
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Tenancy;
import dev.understudy.runtime.waiting.Participant;
import java.time.Duration;
import java.time.Instant;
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

  /** For any thread. */
  boolean hasOneShot() {
    Attachments all = attachments;
    return all != null && all.hasOneShot();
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
  @SuppressWarnings("unchecked") // a key's reference takes its actor's messages
  public ActorRef<M> self() {
    Tenancy tenancy = node().tenancy();
    return tenancy == null ? cell : (ActorRef<M>) tenancy.self();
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
    return attachments().begin(new DelayTimer(attachments(), null, message, nanos, 0));
  }

  @Override
  public Cancellable after(String name, Duration delay, M message) {
    checkNotNull(name, "the timer's name must not be null");
    long nanos = Durations.nanos(delay, "the delay");
    return attachments().begin(new DelayTimer(attachments(), name, message, nanos, 0));
  }

  @Override
  public Cancellable at(Instant time, M message) {
    checkNotNull(time, "the time must not be null");
    return attachments().begin(new WallTimer(attachments(), message, time));
  }

  @Override
  public Cancellable every(Duration period, M message) {
    long nanos = Durations.positiveNanos(period, "the period");
    return attachments().begin(new DelayTimer(attachments(), null, message, nanos, nanos));
  }

  @Override
  public Cancellable whenIdle(Duration quiet, M message) {
    long nanos = Durations.positiveNanos(quiet, "the quiet time");
    IdleTimer timer = new IdleTimer(attachments(), message, nanos);
    cell.intake().add(timer);
    return attachments().begin(timer);
  }

  @Override
  public <T extends @Nullable Object> void await(
      CompletionStage<T> stage, ActorSpec.Handler<? super T> then) {
    checkNotNull(stage, "the stage must not be null");
    checkNotNull(then, "the step to follow must not be null");
    checkState(
        subject("await") != Envelope.Hook.STOP,
        "%s called await in onStop, after which nothing of an instance runs; join the stage instead",
        cell);
    cell.intake().deferral().await(stage, then);
  }

  @Override
  public void stash() {
    Object item = subject("stash");
    if (item instanceof Envelope.Hook hook) {
      throw new IllegalStateException(
          cell + " called stash in " + hook.method() + "; only receive has a message to set aside");
    }
    cell.intake().deferral().stash(item);
  }

  /** Returns what the running call is about: an item, or a hook. */
  private Object subject(String method) {
    Lifecycle<M> own = node();
    Call call = checkNotNull(Runner.current()).call();
    if (call == null) {
      throw new IllegalStateException(own + " called " + method + " outside its hooks and handler");
    }
    return call.item();
  }

  @Override
  public void unstashAll() {
    Intake intake = node().intakeIfAny();
    if (intake != null) {
      intake.deferral().unstashAll();
    }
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
