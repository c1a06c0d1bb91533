package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.spi.Job;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/**
 * The actor whose mailbox is the queue of offloaded work. It waits for a free place before it takes
 * the next piece, so a slow piece holds up no other and a full queue slows the submitters.
 */
abstract class OffloadDispatcher implements Actor<SlowWork<?>> {
  final Semaphore places;

  private OffloadDispatcher(int limit) {
    places = new Semaphore(limit);
  }

  static OffloadDispatcher onLane(Lane lane, int limit) {
    return new OnLane(lane, limit);
  }

  static OffloadDispatcher onExecutor(Executor executor, int limit) {
    return new OffloadDispatcher(limit) {
      @Override
      void start(SlowWork<?> work, Parent self) {
        executor.execute(
            () -> {
              work.run();
              places.release();
            });
      }
    };
  }

  /** Starts the work, which gives its place back when it is over. If this throws, it never runs. */
  abstract void start(SlowWork<?> work, Parent self);

  @Override
  public final void receive(SlowWork<?> work, Context<SlowWork<?>> context) {
    if (checkNotNull(Runner.current()).isSimulated()) {
      // With one thread nothing runs at once, and a wait for a place would never end.
      work.run();
      return;
    }
    try {
      if (!places.tryAcquire()) {
        Blocking.run(places::acquire);
      }
    } catch (InterruptedException e) {
      work.fail(e);
      return;
    }
    try {
      start(work, context);
    } catch (Throwable e) {
      places.release();
      work.fail(e);
    }
  }

  /** Runs work on children, of which it spawns as many as are ever busy at once. */
  private static final class OnLane extends OffloadDispatcher {
    private final ActorSpec<Assignment> worker;
    private final Deque<ActorRef<Assignment>> idle = new ConcurrentLinkedDeque<>();

    OnLane(Lane lane, int limit) {
      super(limit);
      worker = ActorSpec.<Assignment>of(() -> this::carryOut).withLane(lane);
    }

    private void carryOut(Assignment assignment, Context<Assignment> context) {
      assignment.work().run();
      idle.push(context.self());
      places.release();
    }

    @Override
    void start(SlowWork<?> work, Parent self) {
      ActorRef<Assignment> free = idle.poll();
      (free == null ? self.spawn(worker) : free).tell(new Assignment(work, places));
    }
  }

  private record Assignment(SlowWork<?> work, Semaphore places) implements Job {
    @Override
    public void lost(Throwable cause) {
      work.fail(cause);
      places.release();
    }
  }
}
