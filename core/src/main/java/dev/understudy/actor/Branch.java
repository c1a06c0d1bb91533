package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.WaitGraph;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Backlog;
import dev.understudy.spi.Member;
import dev.understudy.spi.Names;
import dev.understudy.spi.Overseer;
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
 * to its {@link Overseer} as an event, one at a time.
 *
 * <p>Whoever posts to an empty queue runs the events, so a restart needs no change of thread.
 * Events from other branches and from the timer thread are run on the control thread instead, which
 * keeps the stack flat and listeners off the timer thread.
 */
final class Branch extends Child implements Subtree, Subtree.Controls {
  private static final Log log = Log.of(Branch.class);

  /** The closest ancestor that is not a branch. */
  final Node nearestActor;

  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();
  private final Tally tally = new Tally();
  private final Overseer overseer;

  // Written by events, except that a child that reports takes itself out of awaiting.
  private volatile Cell.Phase phase = Cell.Phase.DOWN;
  private volatile boolean up;
  private volatile boolean wasHalted;
  private volatile boolean failedToStart;
  private volatile Outage outage = new Outage(this); // replaced before the children are commanded
  private final AtomicReference<@Nullable Node> awaiting = new AtomicReference<>();

  private volatile @Nullable Intake<?> intake;
  private volatile @Nullable Exchange exchange;
  private volatile boolean expired;

  // Confined to events.
  private @Nullable Throwable cause;
  private @Nullable String unreported;

  private boolean childCutShort; // by its own deadline, as the last or while this branch stopped
  private boolean endsWithChildren;
  private boolean closing;

  Branch(Node parent, String name, Function<Subtree, Overseer> overseer) {
    super(parent, Names.check(name));
    this.nearestActor = parent instanceof Branch above ? above.nearestActor : parent;
    this.overseer = overseer.apply(this);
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
    engine.lanes.control.dispatch(this);
  }

  /** Returns whether more events wait. */
  private boolean runEvent(Runnable event) {
    try {
      if (phase != Cell.Phase.ENDED) {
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
    post(child instanceof Cell, event);
  }

  @Override
  void adopt(Child child, @Nullable Object tag) {
    Children all = children();
    boolean first;
    // Under the children's lock, so that the overseer learns of them in their order.
    synchronized (all) {
      all.add(child);
      events.add(() -> overseer.added(child, tag));
      first = unfinished.getAndIncrement() == 0;
    }
    if (first) {
      runEvents(true);
    }
  }

  @Override
  void childStarted(Child child) {
    report(child, () -> overseer.started(child));
  }

  @Override
  void childFailed(Child child, Throwable thrown, boolean resumable) {
    post(child instanceof Cell, () -> overseer.failed(child, thrown, resumable));
  }

  @Override
  void childHalted(Child child) {
    report(child, () -> overseer.halted(child));
  }

  @Override
  void childClosed(Child child) {
    post(child instanceof Cell, () -> overseer.closing(child));
  }

  @Override
  void childEnded(Child child, Exit exit) {
    report(child, () -> remove(child, exit));
  }

  private void remove(Child child, Exit exit) {
    if (exchange != null) {
      exchange.ended(child);
    }
    boolean drained = children().remove(child);
    childCutShort |=
        exit.reason() == Exit.Reason.DEADLINE && (children().isSealed() || children().size() == 0);
    overseer.ended(child, exit.cause, exit.reason() == Exit.Reason.ABANDONED);
    if (drained) {
      conclude();
    } else if (endsWithChildren && children().size() == 0) {
      finish(exit.cause);
    } else if (closing && !children().isDraining()) {
      drain();
    } else if (intake != null) {
      // With one worker fewer, those that are left may all be waiting for each other.
      WaitGraph.check(intake);
    }
  }

  @Override
  public void start() {
    // A new branch starts in place, so that it is up before its creator can add a child.
    post(
        phase == Cell.Phase.DOWN && children().size() == 0,
        () -> {
          if (phase == Cell.Phase.DOWN) {
            if (wasHalted) {
              engine.reporter.restart(this);
            }
            phase = Cell.Phase.RUNNING;
            outage = new Outage(this);
            overseer.start();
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
          if (phase != Cell.Phase.STOPPING) {
            settle(Failure.Decision.RESTART);
            cause = null;
            wasHalted = true;
            up = false;
            outage = new Outage(this);
            overseer.halt();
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
          phase = Cell.Phase.STOPPING;
          overseer.end();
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
      engine.reporter.failure(this, checkNotNull(cause), null, decision, false, why);
    }
  }

  @Override
  public void stop() {
    seal();
    post(false, this::drain);
  }

  private void seal() {
    children().seal();
    if (intake != null) {
      intake.close();
    }
  }

  private void drain() {
    Exchange routes = exchange;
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
      overseer.closing(null);
      parent().childClosed(this);
    }
  }

  private void conclude() {
    if (phase == Cell.Phase.ENDED) {
      return;
    }
    settle(Failure.Decision.STOP);
    overseer.end();
    Exit exit = Exit.forced(expired, cause);
    if (intake != null) {
      DeadLetter.Reason reason =
          expired || childCutShort ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED;
      List<Object> unused = intake.discard(reason, cause);
    }
    phase = Cell.Phase.ENDED;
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
    post(false, () -> overseer.closing(null));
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

    phase = Cell.Phase.DOWN;
    parent().childHalted(this);
    checkForCycle();
  }

  /**
   * Must follow each change in what holds this branch up. The search begins at that node, because
   * the children of a branch that is down wait for it directly: their cycle omits the branch.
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
    phase = Cell.Phase.FAILED;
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
    return engine.timers.schedule(delayNanos, () -> post(false, action));
  }

  @Override
  public double random() {
    return engine.random();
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
  public SharedInbox shareInbox(Backlog backlog, Object spec) {
    Intake<?> shared = new Intake<>(this, backlog, ((ActorSpec<?>) spec).settings);
    intake = shared;
    if (children().isSealed()) {
      shared.close();
    }
    return shared;
  }

  @Override
  public Switchboard switchboard(List<?> workers) {
    Exchange made = new Exchange(this, workers);
    exchange = made;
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
   * Returns whether the start of this branch is complete, and it has not failed or halted since.
   */
  boolean isUp() {
    return up;
  }

  boolean wasHalted() {
    return wasHalted;
  }

  Cell.Phase phase() {
    return phase;
  }

  @Override
  public boolean isClosing() {
    return doomed || children().isSealed();
  }

  @Override
  boolean isDown() {
    return phase == Cell.Phase.DOWN || phase == Cell.Phase.FAILED;
  }

  /** Returns the present spell, if this branch is down and awaits no child. */
  @Nullable Outage outage() {
    Outage present = outage;
    return isDown() && awaiting() == null ? present : null;
  }

  @Override
  @Nullable Node awaiting() {
    return awaiting.get();
  }

  @Override
  @Nullable Intake<?> sharedIntake() {
    return intake;
  }

  @Override
  Tally tally() {
    return tally;
  }

  @Override
  public Object system() {
    return engine.system;
  }

  @Override
  public Waits waits() {
    return engine.waits;
  }

  @Override
  public Controls controls() {
    return this;
  }
}
