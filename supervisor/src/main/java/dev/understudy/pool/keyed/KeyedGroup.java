package dev.understudy.pool.keyed;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.event.Failure;
import dev.understudy.pool.Keyed;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.KeyGroup;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Phase;
import dev.understudy.runtime.tree.Recovery;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A keyed group's place in the tree. It has no lock and no queue of events, which its keys would
 * have to share. A command only changes what the group wants, and then has each {@link Activation}
 * {@linkplain Activation#reconcile fall in} with that. One that is being made is first counted and
 * listed, and then looks for itself, so either it sees the change or the change sees it.
 *
 * @param <K> the type of the keys
 * @param <M> the type of the messages
 */
public final class KeyedGroup<K, M> extends KeyGroup implements Keyed<K, M>, NodeHandle {
  /** What the builder was told. */
  public record Terms<K, M>(
      KeySpecs<K, M> specs, Recovery.Rules rules, long idleNanos, int maxActive) {}

  /** How far a stop has come. It only moves forward. */
  enum Stage {
    OPEN,
    /** The mailboxes are closed, and the keys send each other {@link LateMail}. */
    DRAINING,
    /** No key is busy, or the stop is cut short. Nothing is accepted, and the keys end. */
    FINISHING,
    ENDED
  }

  final Terms<K, M> terms;
  final Directory<K, M> directory;
  final Slots slots;
  final IdleSweep sweep;
  final Tally tally = new Tally();

  private final Waiters waiters = new Waiters();
  private final AtomicReference<Stage> stage = new AtomicReference<>(Stage.OPEN);
  private final AtomicBoolean halting = new AtomicBoolean();
  private volatile boolean up;
  private volatile boolean wasHalted;
  private volatile boolean cutShort;
  private volatile boolean expired;

  // How many activations are listed; may yet send; and may have an instance.
  private final AtomicInteger listed = new AtomicInteger();
  private final AtomicInteger busy = new AtomicInteger();
  private final AtomicInteger started = new AtomicInteger();
  private final AtomicInteger walks = new AtomicInteger();

  private KeyedGroup(Node parent, String name, Terms<K, M> terms) {
    super(parent, name);
    this.terms = terms;
    slots = new Slots(this, terms.maxActive);
    directory = new Directory<>(this);
    sweep = new IdleSweep(this, terms.idleNanos);
  }

  /** Adds a group to the parent. */
  public static <K, M> Keyed<K, M> create(Parent parent, String name, Terms<K, M> terms) {
    Node above = Nodes.toAddTo(parent);
    KeyedGroup<K, M> group = new KeyedGroup<>(above, name, terms);
    above.adopt(group, null);
    return group;
  }

  @Override
  public ActorRef<M> ref(K key) {
    return new KeyRef<>(this, checkNotNull(key, "a key of %s must not be null", this));
  }

  // The parent's commands.

  @Override
  public void start() {
    if (wasHalted) {
      reporter().restart(this);
    }
    up = true;
    reconcileAll();
    parent().childStarted(this);
  }

  @Override
  public void halt() {
    wasHalted = true;
    up = false;
    halting.set(true);
    reconcileAll();
    checkHalted();
  }

  @Override
  public void stop() {
    if (stage.compareAndSet(Stage.OPEN, Stage.DRAINING)) {
      seal();
      reconcileAll();
      if (!up) {
        parent().childClosed(this);
      }
      checkDrained();
    }
  }

  @Override
  public void end() {
    cutShort = true;
    stage.updateAndGet(now -> now == Stage.ENDED ? now : Stage.FINISHING);
    seal();
    reconcileAll();
    checkEnded();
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
    Walk.begin(this, Activation::hurryBackoff, () -> {});
  }

  @Override
  public void resume() {
    throw new IllegalStateException("a keyed group never fails");
  }

  @Override
  public void announce(Failure.Decision decision) {
    throw new IllegalStateException("a keyed group never fails");
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a keyed group has no turns");
  }

  private void seal() {
    children().seal();
    sweep.cancel();
    slots.close();
  }

  private void reconcileAll() {
    walks.incrementAndGet();
    Walk.begin(
        this,
        key -> {
          key.reconcile();
          noteIfWaiting(key.cell);
        },
        () -> {
          walks.decrementAndGet();
          WaitGraph.check(this);
        });
  }

  // The keys' reports.

  void noteIfWaiting(Node key) {
    if ((halting.get() || !isOpen()) && key.currentWait() != null) {
      waiters.add(key);
    }
  }

  @Override
  public void childStarted(ChildNode child) {
    Activation.of(child).onStarted();
  }

  @Override
  public void childFailed(ChildNode child, Throwable cause, boolean resumable) {
    Activation.of(child).onFailed(cause, resumable);
  }

  @Override
  public void childHalted(ChildNode child) {
    Activation.of(child).onHalted();
  }

  @Override
  public void childClosed(ChildNode child) {
    Activation.of(child).onClosedWhileDown();
  }

  @Override
  public void childEnded(ChildNode child, Exit exit) {
    Activation.of(child).onEnded(exit);
  }

  // The counts. Each is raised before its owner reads what the group wants.

  /** Counts a new activation as listed and busy. */
  void enter() {
    listed.incrementAndGet();
    busy.incrementAndGet();
  }

  void onUnlisted() {
    listed.decrementAndGet();
    checkEnded();
  }

  void onBusy() {
    busy.incrementAndGet();
  }

  /** Must not be called under an activation's lock, as it may take those of all the others. */
  void onQuiet() {
    busy.decrementAndGet();
    checkDrained();
  }

  /** Counts an activation as started, unless the group is down. */
  boolean tryStartOne() {
    started.incrementAndGet();
    if (up) {
      return true;
    }
    onOneDown();
    return false;
  }

  void onOneDown() {
    started.decrementAndGet();
    checkHalted();
  }

  private void checkHalted() {
    if (halting.get() && started.get() == 0 && halting.compareAndSet(true, false)) {
      waiters.clear();
      parent().childHalted(this);
      // Whoever waits for one of its keys now waits for whatever holds up the restart.
      heldUpBy().forEach(WaitGraph::check);
    }
  }

  private void checkDrained() {
    if (stage() == Stage.DRAINING
        && busy.get() == 0
        && stage.compareAndSet(Stage.DRAINING, Stage.FINISHING)) {
      reconcileAll();
      checkEnded();
    }
  }

  private void checkEnded() {
    if (stage() == Stage.FINISHING
        && listed.get() == 0
        && stage.compareAndSet(Stage.FINISHING, Stage.ENDED)) {
      waiters.clear();
      terminate(Exits.forced(expired, null));
    }
  }

  // What the group wants.

  Stage stage() {
    return checkNotNull(stage.get());
  }

  boolean isOpen() {
    return stage.get() == Stage.OPEN;
  }

  boolean isCutShort() {
    return cutShort;
  }

  boolean isEmpty() {
    return listed.get() == 0;
  }

  /** Passes a drain or a deadline from above on to a key, and returns whether that has ended it. */
  boolean passDown(Node key) {
    boolean overdue = expired;
    catchUp(key, overdue);
    return overdue;
  }

  // For observers.

  @Override
  public List<Node> childList() {
    List<Node> cells = new ArrayList<>();
    for (Activation<K, M> activation : directory) {
      cells.add(activation.cell);
    }
    return cells;
  }

  @Override
  protected @Nullable Node awaiting() {
    return halting.get() ? waiters.any() : null;
  }

  @Override
  protected @Nullable Node beingDrained() {
    return isOpen() ? null : waiters.any();
  }

  @Override
  protected @Nullable Node slowestKey() {
    Node found = null;
    for (Activation<K, M> key : directory) {
      if (!key.isHeld() && (found == null || key.isStarted())) {
        found = key.cell;
      }
    }
    return isOpen() ? null : found;
  }

  @Override
  public int active() {
    return slots.taken();
  }

  @Override
  public String policy() {
    return terms.rules.toString();
  }

  @Override
  public Sums sums() {
    return tally.read(directory);
  }

  @Override
  public Phase phase() {
    return exit() != null ? Phase.ENDED : up ? Phase.RUNNING : Phase.DOWN;
  }

  @Override
  public boolean wasHalted() {
    return wasHalted;
  }

  @Override
  public boolean isChanging() {
    return exit() == null && (walks.get() > 0 || !up || !isOpen());
  }

  @Override
  public boolean isDown() {
    return !up;
  }

  @Override
  public boolean isClosing() {
    return isDoomed() || !isOpen();
  }

  @Override
  public @Nullable Dispatcher inheritedDispatcher() {
    return parent().inheritedDispatcher();
  }

  @Override
  public NodeCounts counts() {
    return tally.own;
  }

  @Override
  public Node node() {
    return this;
  }
}
