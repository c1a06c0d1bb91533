package dev.understudy.runtime.supervision;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Children;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Termination;
import dev.understudy.runtime.waiting.WaitGraph;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Member;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Subtree;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A supervisor's place in the tree. It passes every report from below and every command from above
 * to its {@link RestartLogic} as an event, one at a time.
 *
 * <p>Events from actors run on the thread that posts them. Those from other supervisors and from
 * the timer thread run on the control thread, which keeps the stack flat and listeners off the
 * timer thread.
 *
 * <pre>
 * DOWN    -> RUNNING    by the parent's start; a new supervisor is DOWN
 * RUNNING -> FAILED     by its restart logic; the parent answers with a halt or an end
 * any     -> DOWN       after a halt, when its children have halted
 * any     -> STOPPING   by the parent's end, or a deadline
 * any     -> ENDED      once it is closed and its children have ended
 * </pre>
 */
public final class SupervisorNode extends ChildNode
    implements Subtree, Subtree.Controls, GivenUp.Keeper {
  private static final Log log = Log.of(SupervisorNode.class);

  /** The closest ancestor that is not a supervisor. */
  private final Node nearestActor;

  private final EventQueue events =
      new EventQueue(this::runEvent, () -> services.lanes().control().dispatch(this));
  private final NodeCounts counts = new NodeCounts();
  private final GivenUp givenUp = new GivenUp();
  private final RestartLogic logic;

  // Written by events, except that a child that reports takes itself out of awaiting.
  private volatile Phase phase = Phase.DOWN;
  private volatile boolean up;
  private volatile boolean wasHalted;
  private volatile boolean failedToStart;
  // replaced before the children are commanded
  private volatile DownSpell downSpell = new DownSpell(this);
  private final AtomicReference<@Nullable Node> awaiting = new AtomicReference<>();

  private volatile List<Distributor> distributors = List.of(); // set while it is being built
  private volatile Snapshot.Kind kind = Snapshot.Kind.SUPERVISOR; // likewise
  private volatile @Nullable ActorRef<?> ref; // likewise
  private volatile boolean expired;

  // Confined to events.
  private @Nullable Throwable cause;
  private @Nullable String unreported;

  // by its own deadline, as the last or while this supervisor stopped
  private boolean childCutShort;
  private boolean endsWithChildren;
  private boolean closing;
  private long stopNanos = Durations.FOREVER;

  private SupervisorNode(Node parent, String name, Function<Subtree, RestartLogic> logic) {
    super(parent, Names.check(name));
    this.nearestActor = parent instanceof SupervisorNode above ? above.nearestActor : parent;
    this.logic = logic.apply(this);
  }

  /**
   * Adds a supervisor to the parent, with the restart logic that is made for it.
   *
   * @param tag for the parent's restart logic
   */
  public static SupervisorNode create(
      Parent parent, String name, @Nullable Object tag, Function<Subtree, RestartLogic> logic) {
    Node above = Nodes.toAddTo(parent);
    SupervisorNode supervisor = new SupervisorNode(above, name, logic);
    above.adopt(supervisor, tag);
    return supervisor;
  }

  private void post(boolean here, Runnable event) {
    if (here) {
      events.postHere(event);
    } else {
      events.postElsewhere(event);
    }
  }

  private void runEvent(Runnable event) {
    try {
      if (phase != Phase.ENDED) {
        event.run();
      }
    } catch (Throwable e) {
      log.error("Supervisor {} failed outside user code", path(), e);
    }
  }

  @Override
  public void run(Runner runner) {
    runner.beginCall(this);
    try {
      events.runQueued();
    } finally {
      runner.endCall();
    }
  }

  private void report(Node child, Runnable event) {
    if (awaiting.get() == child) {
      awaiting.compareAndSet(child, null);
    }
    post(child instanceof ActorCell, event);
  }

  @Override
  public void adopt(ChildNode child, @Nullable Object tag) {
    Children all = children();
    boolean first;
    // Under the children's lock, so that the restart logic learns of them in their order.
    synchronized (all) {
      all.add(child);
      givenUp.forget(child);
      first = events.add(() -> logic.added(child, tag));
    }
    if (first) {
      events.runQueued();
    }
  }

  @Override
  public void childStarted(ChildNode child) {
    report(child, () -> logic.started(child));
  }

  @Override
  public void childFailed(ChildNode child, Throwable thrown, boolean resumable) {
    post(child instanceof ActorCell, () -> logic.failed(child, thrown, resumable));
  }

  @Override
  public void childHalted(ChildNode child) {
    report(child, () -> logic.halted(child));
  }

  @Override
  public void childClosed(ChildNode child) {
    post(child instanceof ActorCell, () -> logic.closing(child));
  }

  @Override
  public void childEnded(ChildNode child, Exit exit) {
    report(child, () -> remove(child, exit));
  }

  private void remove(ChildNode child, Exit exit) {
    distributors.forEach(distributor -> distributor.beforeChildLeaves(child));
    givenUp.note(child, exit);
    boolean drained = children().remove(child);
    childCutShort |=
        exit.reason() == Exit.Reason.DEADLINE && (children().isSealed() || children().size() == 0);
    logic.ended(child, Exits.causeOf(exit), exit.reason() == Exit.Reason.ABANDONED);
    if (drained) {
      conclude();
    } else if (endsWithChildren && children().size() == 0) {
      finish(Exits.causeOf(exit));
    } else if (closing && !children().isDraining()) {
      drain();
    } else {
      distributors.forEach(Distributor::afterChildLeft);
    }
  }

  @Override
  public void start() {
    // A new supervisor starts in place, so that it is up before its creator can add a child.
    post(
        phase == Phase.DOWN && children().size() == 0,
        () -> {
          if (phase == Phase.DOWN) {
            if (wasHalted) {
              services.reporter().restart(this);
            }
            phase = Phase.RUNNING;
            downSpell = new DownSpell(this);
            logic.start();
          }
        });
  }

  @Override
  public void resume() {
    throw new IllegalStateException("a supervisor's failure is never resumable");
  }

  @Override
  public void halt() {
    post(
        false,
        () -> {
          if (phase != Phase.STOPPING) {
            settle(Failure.Decision.RESTART);
            cause = null;
            wasHalted = true;
            up = false;
            downSpell = new DownSpell(this);
            logic.halt();
          }
        });
  }

  @Override
  public void end() {
    seal();
    post(
        false,
        () -> {
          settle(Failure.Decision.STOP);
          phase = Phase.STOPPING;
          logic.end();
          drain();
        });
  }

  @Override
  public void announce(Failure.Decision decision) {
    post(false, () -> settle(decision));
  }

  private void settle(Failure.Decision decision) {
    String why = unreported;
    unreported = null;
    if (why != null) {
      services.reporter().failure(this, checkNotNull(cause), null, decision, false, why);
    }
  }

  @Override
  public void stop() {
    seal();
    post(false, this::drain);
  }

  private void seal() {
    children().seal();
    distributors.forEach(Distributor::onSealed);
  }

  private void drain() {
    if (distributors.stream().allMatch(Distributor::prepareToDrain)) {
      children().drain();
    }
    if (children().isDrained()) {
      conclude();
    } else if (!closing) {
      closing = true;
      logic.closing(null);
      parent().childClosed(this);
      expireAfter(stopNanos);
    }
  }

  /** Gives its stop a deadline, whatever begins it, or from now if it has begun. */
  public void setStopDeadline(long nanos) {
    post(
        true,
        () -> {
          stopNanos = nanos;
          if (closing) {
            expireAfter(nanos);
          }
        });
  }

  private void conclude() {
    if (phase == Phase.ENDED) {
      return;
    }
    settle(Failure.Decision.STOP);
    logic.end();
    Exit exit = Exits.forced(expired, cause);
    DeadLetter.Reason reason =
        expired || childCutShort ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED;
    for (Distributor distributor : distributors) {
      distributor.discard(reason, cause);
    }
    phase = Phase.ENDED;
    terminate(exit);
  }

  @Override
  protected boolean expire() {
    boolean first = !expired;
    expired = true;
    if (first) {
      end();
    }
    return first;
  }

  @Override
  protected void onDoomed() {
    post(false, () -> logic.closing(null));
  }

  @Override
  public List<Member> members() {
    return childList().stream().map(Member.class::cast).toList();
  }

  @Override
  public @Nullable Member after(@Nullable Member child) {
    return (Member) children().after((Node) child);
  }

  @Override
  public void started() {
    up = true;
    parent().childStarted(this);
  }

  @Override
  public void halted() {
    phase = Phase.DOWN;
    parent().childHalted(this);
    checkForCycle();
  }

  /**
   * Must follow each change in what holds this supervisor up. The search begins at that node,
   * because the children of a supervisor that is down wait for it directly: their cycle omits the
   * supervisor.
   */
  private void checkForCycle() {
    heldUpBy().forEach(WaitGraph::check);
  }

  @Override
  public void fail(Throwable thrown, String why, boolean startFailed) {
    failedToStart = startFailed;
    cause = thrown;
    unreported = why;
    up = false;
    phase = Phase.FAILED;
    parent().childFailed(this, thrown, false);
    checkForCycle();
  }

  @Override
  public boolean failedToStart() {
    return failedToStart;
  }

  @Override
  public void finish(@Nullable Throwable failure) {
    if (cause == null) {
      cause = failure;
    }
    seal();
    drain();
  }

  @Override
  public void awaiting(@Nullable Member child) {
    awaiting.set((Node) child);
    checkForCycle();
  }

  @Override
  public Alarm schedule(long delayNanos, Runnable action) {
    return services.timers().schedule(delayNanos, () -> post(false, action));
  }

  @Override
  public double random() {
    return services.random();
  }

  @Override
  public <M> ActorRef<M> spawn(ActorSpec<M> spec, @Nullable Object tag) {
    return ActorCell.spawn(this, spec, tag);
  }

  @Override
  public void stopAndWait() {
    stop();
    boolean unused = Termination.await(this);
  }

  /** Has the children close together, as a pool's workers do. Call it before adding any. */
  public void stopChildrenTogether() {
    children().stopTogether();
    kind = Snapshot.Kind.POOL;
  }

  /** Returns what a snapshot calls it. */
  public Snapshot.Kind kind() {
    return kind;
  }

  /** Returns its policy, in words. */
  public String policy() {
    return logic.toString();
  }

  @Override
  public GivenUp givenUp() {
    return givenUp;
  }

  /** Returns whether it has a decision, a start or a stop before it, or holds messages. */
  public boolean hasWorkUnderWay() {
    return events.isBusy()
        || !up
        || children().isSealed()
        || distributors.stream().anyMatch(distributor -> distributor.backlog() > 0);
  }

  /** Gives its restart logic to the action, as one of its events, unless it has ended by then. */
  public void execute(Consumer<RestartLogic> action) {
    post(false, () -> action.accept(logic));
  }

  /** Returns the reference that users know it by, as they do a pool. */
  public @Nullable ActorRef<?> ref() {
    return ref;
  }

  /** Sets that reference. For whoever is building it. */
  public void standBehind(ActorRef<?> pool) {
    ref = pool;
  }

  /** Lets the distributor take part in this supervisor's stop. For whoever is building it. */
  public void distributeThrough(Distributor distributor) {
    distributors =
        ImmutableList.<Distributor>builder().addAll(distributors).add(distributor).build();
    // A stop that came before has not seen it.
    if (children().isSealed()) {
      distributor.onSealed();
    }
  }

  /** From now on, ends when no child is left. */
  public void endWithChildren() {
    post(
        true,
        () -> {
          endsWithChildren = true;
          if (children().size() == 0) {
            finish(null);
          }
        });
  }

  /**
   * Returns whether the start of this supervisor is complete, and it has not failed or halted
   * since.
   */
  public boolean isUp() {
    return up;
  }

  public boolean wasHalted() {
    return wasHalted;
  }

  public Phase phase() {
    return phase;
  }

  @Override
  public boolean isClosing() {
    return isDoomed() || children().isSealed();
  }

  @Override
  public boolean isDown() {
    return phase == Phase.DOWN || phase == Phase.FAILED;
  }

  /** Returns the present spell, if this supervisor is down and awaits no child. */
  @Nullable DownSpell downSpell() {
    DownSpell present = downSpell;
    return isDown() && awaiting() == null ? present : null;
  }

  @Override
  protected @Nullable Node awaiting() {
    return awaiting.get();
  }

  @Override
  public List<Distributor> distributors() {
    return distributors;
  }

  @Override
  protected Node topOfDownChain() {
    return DownSpell.topFrom(this);
  }

  @Override
  public @Nullable Dispatcher inheritedDispatcher() {
    return nearestActor.inheritedDispatcher();
  }

  @Override
  public boolean isSupervisor() {
    return true;
  }

  @Override
  public NodeCounts counts() {
    return counts;
  }

  @Override
  public ActorSystem system() {
    return services.system();
  }

  @Override
  public Waits waits() {
    return services.waits();
  }

  @Override
  public Controls controls() {
    return this;
  }
}
