package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.WaitGraph;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Member;
import dev.understudy.spi.Names;
import dev.understudy.spi.QueueStore;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.SharedInbox;
import dev.understudy.spi.Subtree;
import dev.understudy.spi.Switchboard;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A supervisor's place in the tree. It passes every report from below and every command from above
 * to its {@link RestartLogic} as an event, one at a time.
 *
 * <p>Whoever posts to an empty queue runs the events, so a restart needs no change of thread.
 * Events from other supervisors and from the timer thread are run on the control thread instead,
 * which keeps the stack flat and listeners off the timer thread.
 */
final class SupervisorNode extends ChildNode implements Subtree, Subtree.Controls {
  private static final Log log = Log.of(SupervisorNode.class);

  /** The closest ancestor that is not a supervisor. */
  final Node nearestActor;

  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();
  private final NodeCounts counts = new NodeCounts();
  private final RestartLogic logic;

  // Written by events, except that a child that reports takes itself out of awaiting.
  private volatile ActorCell.Phase phase = ActorCell.Phase.DOWN;
  private volatile boolean up;
  private volatile boolean wasHalted;
  private volatile boolean failedToStart;
  private volatile DownChain downChain =
      new DownChain(this); // replaced before the children are commanded
  private final AtomicReference<@Nullable Node> awaiting = new AtomicReference<>();

  private volatile @Nullable SharedQueue<?> sharedQueue;
  private volatile @Nullable Router router;
  private volatile boolean expired;

  // Confined to events.
  private @Nullable Throwable cause;
  private @Nullable String unreported;

  private boolean
      childCutShort; // by its own deadline, as the last or while this supervisor stopped
  private boolean endsWithChildren;
  private boolean closing;

  SupervisorNode(Node parent, String name, Function<Subtree, RestartLogic> logic) {
    super(parent, Names.check(name));
    this.nearestActor = parent instanceof SupervisorNode above ? above.nearestActor : parent;
    this.logic = logic.apply(this);
  }

  private void post(boolean here, Runnable event) {
    // The count alone is not enough: it lags behind the queue, where an earlier event may wait.
    if (here && events.isEmpty() && unfinished.compareAndSet(0, 1)) {
      if (runEvent(event)) {
        runEvents(true);
      }
      return;
    }
    events.add(event);
    if (unfinished.getAndIncrement() == 0) {
      runEvents(here);
    }
  }

  private void runEvents(boolean here) {
    // A thread that has done its share hands over, or a storm of failures would keep it for good.
    for (int share = here ? 64 : 0; share > 0; share--) {
      if (!runEvent(events.remove())) {
        return;
      }
    }
    services.lanes.control.dispatch(this);
  }

  /** Returns whether more events wait. */
  private boolean runEvent(Runnable event) {
    try {
      if (phase != ActorCell.Phase.ENDED) {
        event.run();
      }
    } catch (Throwable e) {
      log.error("Supervisor {} failed outside user code", path(), e);
    }
    return unfinished.decrementAndGet() > 0;
  }

  @Override
  public void run(Runner runner) {
    runner.beginCall(this);
    try {
      runEvents(true);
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
  void adopt(ChildNode child, @Nullable Object tag) {
    Children all = children();
    boolean first;
    // Under the children's lock, so that the restart logic learns of them in their order.
    synchronized (all) {
      all.add(child);
      events.add(() -> logic.added(child, tag));
      first = unfinished.getAndIncrement() == 0;
    }
    if (first) {
      runEvents(true);
    }
  }

  @Override
  void childStarted(ChildNode child) {
    report(child, () -> logic.started(child));
  }

  @Override
  void childFailed(ChildNode child, Throwable thrown, boolean resumable) {
    post(child instanceof ActorCell, () -> logic.failed(child, thrown, resumable));
  }

  @Override
  void childHalted(ChildNode child) {
    report(child, () -> logic.halted(child));
  }

  @Override
  void childClosed(ChildNode child) {
    post(child instanceof ActorCell, () -> logic.closing(child));
  }

  @Override
  void childEnded(ChildNode child, Exit exit) {
    report(child, () -> remove(child, exit));
  }

  private void remove(ChildNode child, Exit exit) {
    if (router != null) {
      router.ended(child);
    }
    boolean drained = children().remove(child);
    childCutShort |=
        exit.reason() == Exit.Reason.DEADLINE && (children().isSealed() || children().size() == 0);
    logic.ended(child, exit.cause, exit.reason() == Exit.Reason.ABANDONED);
    if (drained) {
      conclude();
    } else if (endsWithChildren && children().size() == 0) {
      finish(exit.cause);
    } else if (closing && !children().isDraining()) {
      drain();
    } else if (sharedQueue != null) {
      // With one worker fewer, those that are left may all be waiting for each other.
      WaitGraph.check(sharedQueue);
    }
  }

  @Override
  public void start() {
    // A new supervisor starts in place, so that it is up before its creator can add a child.
    post(
        phase == ActorCell.Phase.DOWN && children().size() == 0,
        () -> {
          if (phase == ActorCell.Phase.DOWN) {
            if (wasHalted) {
              services.reporter.restart(this);
            }
            phase = ActorCell.Phase.RUNNING;
            downChain = new DownChain(this);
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
          if (phase != ActorCell.Phase.STOPPING) {
            settle(Failure.Decision.RESTART);
            cause = null;
            wasHalted = true;
            up = false;
            downChain = new DownChain(this);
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
          phase = ActorCell.Phase.STOPPING;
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
      services.reporter.failure(this, checkNotNull(cause), null, decision, false, why);
    }
  }

  @Override
  public void stop() {
    seal();
    post(false, this::drain);
  }

  private void seal() {
    children().seal();
    if (sharedQueue != null) {
      sharedQueue.close();
    }
  }

  private void drain() {
    Router routes = router;
    if (routes != null) {
      routes.close();
    }
    // Otherwise this is called again as each worker ends.
    if (routes == null || !routes.holdsMessages()) {
      children().drain();
    }
    if (children().isDrained()) {
      conclude();
    } else if (!closing) {
      closing = true;
      logic.closing(null);
      parent().childClosed(this);
    }
  }

  private void conclude() {
    if (phase == ActorCell.Phase.ENDED) {
      return;
    }
    settle(Failure.Decision.STOP);
    logic.end();
    Exit exit = Exit.forced(expired, cause);
    if (sharedQueue != null) {
      DeadLetter.Reason reason =
          expired || childCutShort ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED;
      List<Object> unused = sharedQueue.discard(reason, cause);
    }
    phase = ActorCell.Phase.ENDED;
    terminate(exit);
  }

  @Override
  boolean expire() {
    boolean first = !expired;
    expired = true;
    if (first) {
      end();
    }
    return first;
  }

  @Override
  void onDoomed() {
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

    phase = ActorCell.Phase.DOWN;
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
    phase = ActorCell.Phase.FAILED;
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
    return services.timers.schedule(delayNanos, () -> post(false, action));
  }

  @Override
  public double random() {
    return services.random();
  }

  @Override
  public Object spawn(Object spec, @Nullable Object tag) {
    return spawnCell((ActorSpec<?>) spec, tag);
  }

  @Override
  public void stopAndWait() {
    stop();
    boolean unused = Termination.await(this);
  }

  @Override
  public void becomePool() {
    children().stopTogether();
  }

  @Override
  public SharedInbox shareQueue(QueueStore backlog, Object spec) {
    SharedQueue<?> shared = new SharedQueue<>(this, backlog, ((ActorSpec<?>) spec).settings);
    sharedQueue = shared;
    if (children().isSealed()) {
      shared.close();
    }
    return shared;
  }

  @Override
  public Switchboard switchboard(List<?> workers) {
    Router made = new Router(this, workers);
    router = made;
    return made;
  }

  @Override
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
  boolean isUp() {
    return up;
  }

  boolean wasHalted() {
    return wasHalted;
  }

  ActorCell.Phase phase() {
    return phase;
  }

  @Override
  public boolean isClosing() {
    return doomed || children().isSealed();
  }

  @Override
  boolean isDown() {
    return phase == ActorCell.Phase.DOWN || phase == ActorCell.Phase.FAILED;
  }

  /** Returns the present spell, if this supervisor is down and awaits no child. */
  @Nullable DownChain downChain() {
    DownChain present = downChain;
    return isDown() && awaiting() == null ? present : null;
  }

  @Override
  @Nullable Node awaiting() {
    return awaiting.get();
  }

  @Override
  @Nullable SharedQueue<?> sharedQueue() {
    return sharedQueue;
  }

  @Override
  NodeCounts counts() {
    return counts;
  }

  @Override
  public Object system() {
    return services.system;
  }

  @Override
  public Waits waits() {
    return services.waits;
  }

  @Override
  public Controls controls() {
    return this;
  }
}
