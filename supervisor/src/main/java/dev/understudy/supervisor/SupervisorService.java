package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.util.concurrent.AbstractService;
import com.google.common.util.concurrent.Service;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A supervisor tree as a Guava {@link Service}, for use alone or in a {@code ServiceManager}.
 *
 * <p>It is running once the setup has returned and every child that it added, under nested
 * supervisors and pools too, has started. It fails, with the cause and after the tree has ended, if
 * the setup throws, if a child that is not temporary fails for good before its first start, or if
 * the supervisor gives up. It terminates when the tree ends in any other way, also at the deadline.
 * The actor system stays open. Safe for any thread.
 */
public final class SupervisorService extends AbstractService {
  /** Adds a service's children. */
  @FunctionalInterface
  public interface Setup {
    /**
     * Called once, on a daemon thread of its own, so it may wait. Stopping neither interrupts it
     * nor waits for it.
     */
    void addChildren(Supervisor supervisor) throws Exception;
  }

  private final Parent parent;
  private final String name;
  private final Policy policy;
  private final Duration stopDeadline;
  private final Setup setup;
  private volatile @Nullable Supervisor supervisor;

  /**
   * Set by whoever completes {@link #start}: the setup's thread, or an end that comes before it.
   */
  private final AtomicBoolean claimed = new AtomicBoolean();

  /** The failure of the start, if any. The end is announced only after it. */
  private final CompletableFuture<Optional<Throwable>> start = new CompletableFuture<>();

  private SupervisorService(
      Parent parent, String name, Policy policy, Duration stopDeadline, Setup setup) {
    this.parent = checkNotNull(parent, "parent must not be null");
    this.name = Names.check(name);
    this.policy = checkNotNull(policy, "policy must not be null");
    long unused = Durations.nanos(stopDeadline, "the stop deadline");
    this.stopDeadline = stopDeadline;
    this.setup = checkNotNull(setup, "setup must not be null");
  }

  /**
   * Returns a new service, which calls {@link Supervisor#create} when it is started.
   *
   * @param stopDeadline how long the children may drain on any way down: a stop, a failed start, a
   *     supervisor that has given up
   */
  public static SupervisorService of(
      Parent parent, String name, Policy policy, Duration stopDeadline, Setup setup) {
    return new SupervisorService(parent, name, policy, stopDeadline, setup);
  }

  @Override
  protected void doStart() {
    Startup startup = new Startup();
    Supervisor root = Supervisor.create(parent, name, policy, startup);
    root.setStopDeadline(stopDeadline);
    supervisor = root;
    Thread starter =
        new Thread(() -> bringUp(root, startup), root.system().name() + "-start-" + name);
    starter.setDaemon(true);
    try {
      starter.start();
    } catch (Throwable e) {
      root.stop();
      throw e;
    }
    CompletableFuture<?> unused = root.termination().thenAccept(this::treeEnded);
  }

  private void bringUp(Supervisor root, Startup startup) {
    try {
      setup.addChildren(root);
      startup.arrive();
    } catch (Throwable e) {
      startup.fail(e);
    }
    Optional<Throwable> failure = startup.await();
    // Once the tree is stopping, a setup that is refused its next child has not failed, and a child
    // that was waited for may have ended without a start.
    if (state() != State.STARTING || root.isClosing() || !claimed.compareAndSet(false, true)) {
      return;
    }
    try {
      if (failure.isEmpty()) {
        notifyStarted();
      } else {
        root.stop();
      }
    } finally {
      start.complete(failure);
    }
  }

  private void treeEnded(Exit exit) {
    if (claimed.compareAndSet(false, true)) {
      start.complete(Optional.empty());
    }
    CompletableFuture<?> unused =
        start.thenAccept(
            failure ->
                firstCause(failure, exit).ifPresentOrElse(this::notifyFailed, this::notifyStopped));
  }

  /** A supervisor that has given up refuses children, and that refusal is not the cause. */
  private static Optional<Throwable> firstCause(Optional<Throwable> ofStart, Exit exit) {
    Throwable ofTree = exit.failure().orElse(null);
    if (ofTree == null) {
      return ofStart;
    }
    ofStart.filter(cause -> !cause.equals(ofTree)).ifPresent(ofTree::addSuppressed);
    return exit.failure();
  }

  @Override
  protected void doCancelStart() {
    checkNotNull(supervisor).stop();
  }

  @Override
  protected void doStop() {
    checkNotNull(supervisor).stop();
  }

  @Override
  public String toString() {
    return "SupervisorService " + name + " [" + state() + "]";
  }
}
