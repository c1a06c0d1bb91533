package dev.understudy.runtime.monitor;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.KeyGroup;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Member;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Finds a moment at which nothing is under way in a system.
 *
 * <p>A walk of the tree could miss a message that moves from a node ahead of it to one behind. But
 * only a turn moves messages, so a walk counts if no thread of the system ran during it. That needs
 * no count of the messages in flight, for which each of them would pay.
 */
public final class Idleness {
  private static final long FIRST_NAP = TimeUnit.MICROSECONDS.toNanos(100);
  private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(10);

  private final Node root;
  private final Services services;

  /** The node that spoilt the last walk. While it has work, no other need be looked at. */
  private @Nullable Node busy;

  private Idleness(Node root) {
    this.root = root;
    this.services = root.services();
  }

  /** Returns false if no such moment was seen within the given time. */
  public static boolean await(Node root, long nanos) throws InterruptedException {
    Runner runner = Runner.current();
    checkState(
        runner == null || !runner.belongsTo(root.services().threads()),
        "awaitIdle was called from a handler, a listener or chained code of %s, which is not idle"
            + " while that runs; call it from an application's thread",
        root.services().system());
    return new Idleness(root).awaitUntil(root.services().timers().after(nanos));
  }

  private boolean awaitUntil(long deadline) throws InterruptedException {
    for (long nap = FIRST_NAP; !isIdle(); nap = Math.min(2 * nap, LONGEST_NAP)) {
      if (Thread.interrupted()) {
        throw new InterruptedException("interrupted while waiting for the system to be idle");
      } else if (services.timers().now() >= deadline) {
        return false;
      }
      Pause pause = new Pause();
      long until =
          services.isSimulated() ? deadline : Math.min(deadline, services.timers().after(nap));
      Waits.Outcome outcome = services.waits().await(pause, until, true);
      if (outcome == Waits.Outcome.RELEASED) {
        throw new IllegalStateException("gave up waiting to be idle: " + pause.released());
      } else if (outcome == Waits.Outcome.TIMED_OUT && services.isSimulated()) {
        return false; // a call may have ended since, but after the deadline
      }
    }
    return true;
  }

  private boolean isIdle() {
    Object calm = services.threads().beginCalm();
    if (!isNothingRunning() || (busy != null && hasWork(busy))) {
      return false;
    }
    busy = null;
    root.visit(
        node -> {
          if (busy == null && hasWork(node)) {
            busy = node;
          }
          return busy == null;
        });
    return busy == null && isNothingRunning() && services.threads().isStill(calm);
  }

  private boolean isNothingRunning() {
    return services.lanes().isIdleBut(Idleness::isGivenUp)
        && !services.timers().hasDue()
        && services.reporter().listeners().unfinished() == 0;
  }

  /** Returns whether the thread is in a call that will never count again. */
  public static boolean isGivenUp(Runner runner) {
    Call call = runner.call();
    return call != null
        && ((call.task() instanceof ActorCell<?> cell && !cell.hasTurns())
            || JvmExit.holds(runner.thread()));
  }

  private static boolean hasWork(Node node) {
    if (node.exit() != null) {
      return false;
    } else if (node instanceof ActorCell<?> cell) {
      return cell.hasWorkUnderWay();
    } else if (node instanceof SupervisorNode supervisor) {
      return supervisor.hasWorkUnderWay();
    } else if (node instanceof KeyGroup keys) {
      return keys.isChanging();
    }
    return node instanceof Member member ? member.isClosing() : node.children().isSealed();
  }

  /** The time between two looks. A simulation looks after each of its steps instead. */
  private final class Pause extends Wait {
    Pause() {
      super(Thread.currentThread());
    }

    @Override
    public boolean isOver() {
      return services.isSimulated() && isIdle();
    }

    @Override
    protected @Nullable Participant target() {
      return null;
    }

    @Override
    protected boolean isForRoom() {
      return false;
    }

    @Override
    protected boolean isTimed() {
      return true;
    }
  }
}
