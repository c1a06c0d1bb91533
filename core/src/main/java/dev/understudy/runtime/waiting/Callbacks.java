package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Timers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The queue of code chained on futures, and its bound. Whoever settles a future cannot wait, so the
 * bound holds up those who make futures: past it, each waits until two more callbacks have started.
 * The queue then shrinks, and nobody waits for all of it.
 *
 * <p>The callbacks may need something that the waiter holds. So when none has started for a while
 * the bound is raised, by twice as much each time, until one does. That they were only slow is
 * remembered, and the next wait is longer.
 */
final class Callbacks implements Executor {
  private static final int BOUND = 1_024;
  private static final long PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long MAX_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Timers timers;
  private final Dispatcher dispatcher;
  private final AtomicLong pending = new AtomicLong();
  private final Set<Wait> waitsOfCallbacks = ConcurrentHashMap.newKeySet();

  // Guarded by this lock, which is taken only while the queue is past the bound.
  private final Deque<Place> line = new ArrayDeque<>();
  private long started;
  private long movedAt;
  private long patience = PATIENCE_NANOS;
  private int raises; // of the bound, since a callback last started
  private volatile long bound = BOUND;
  private volatile boolean pacing;

  Callbacks(Timers timers, Dispatcher dispatcher) {
    this.timers = timers;
    this.dispatcher = dispatcher;
  }

  /** Returns whether the runner, which is the calling thread's, is in a callback. */
  static boolean isRunOn(@Nullable Runner runner) {
    return runner != null && runner.task() instanceof Callback;
  }

  @Override
  public void execute(Runnable work) {
    Callback callback = new Callback(checkNotNull(work));
    pending.incrementAndGet();
    dispatcher.dispatch(callback);
  }

  boolean areBehind() {
    return pending.get() >= bound;
  }

  /** Notes a callback's wait, which may be for an actor in the line. */
  void beginWait(Wait wait) {
    waitsOfCallbacks.add(wait);
    if (pacing) {
      synchronized (this) {
        line.stream().filter(place -> place.participant != null).forEach(Wait::wake);
      }
    }
  }

  void endWait(Wait wait) {
    waitsOfCallbacks.remove(wait);
  }

  void awaitRoom(Waits waits, long deadline) {
    // A callback that waited for the others would take a thread from them, and the JDK's delay
    // thread would hold up every timeout in the JVM.
    if (isRunOn(Runner.current()) || VitalThreads.isJdkDelayThread()) {
      return;
    }
    Place place = enter();
    try {
      Waits.Outcome outcome;
      do {
        outcome = waits.await(place, Math.min(deadline, giveWayIfStill()), true);
      } while (outcome == Waits.Outcome.TIMED_OUT && timers.now() < deadline);
    } finally {
      leave(place);
    }
  }

  private synchronized Place enter() {
    if (!pacing) {
      pacing = true;
      movedAt = timers.now();
    }
    Place place = new Place();
    line.add(place);
    return place;
  }

  private synchronized void leave(Place place) {
    line.remove(place);
  }

  /** Raises the bound if no callback has started for too long. Returns when to look again. */
  private synchronized long giveWayIfStill() {
    long now = timers.now();
    if (pacing && now - movedAt >= patience * (raises + 1)) {
      bound = pending.get() + ((long) BOUND << Math.min(raises, 30));
      raises++;
      admitAll();
    }
    return movedAt + patience * (raises + 1);
  }

  private void admitAll() {
    line.forEach(Place::admit);
    line.clear();
  }

  private synchronized void noteStart() {
    long now = timers.now();
    if (raises > 0) {
      patience = Math.min(2 * (now - movedAt), MAX_PATIENCE_NANOS);
      raises = 0;
      bound = BOUND;
    }
    movedAt = now;
    if (pending.get() < BOUND / 2) {
      pacing = false;
      patience = PATIENCE_NANOS;
      admitAll();
    } else if (++started % 2 == 0 && !line.isEmpty()) {
      line.remove().admit();
    }
  }

  /** Returns whether a callback waits for the participant, itself or through a few others. */
  private boolean areHeldUpBy(Participant participant) {
    for (Wait first : waitsOfCallbacks) {
      Wait wait = first;
      for (int steps = 0; wait != null && steps < 8; steps++) {
        // A place in this line names nobody, and asking whether it is over would lead back here.
        Participant next = wait instanceof Place ? null : wait.blockedOn();
        if (next == participant) {
          return true;
        }
        wait = next == null ? null : next.currentWait();
      }
    }
    return false;
  }

  private final class Callback extends Task {
    private final Runnable work;

    Callback(Runnable work) {
      this.work = work;
    }

    @Override
    public void run(Runner runner) {
      pending.decrementAndGet();
      if (pacing) {
        noteStart();
      }
      runner.beginCall(work);
      try {
        work.run();
      } finally {
        runner.endCall();
      }
    }
  }

  /** A place in the line. */
  private final class Place extends Wait {
    private final @Nullable Participant participant = Participant.current();
    private volatile boolean admitted;

    Place() {
      super(Thread.currentThread());
    }

    void admit() {
      admitted = true;
      wake();
    }

    @Override
    public boolean isOver() {
      // The queue may have emptied before this place was in the line, with nobody left to admit it.
      if (!admitted && (!areBehind() || (participant != null && areHeldUpBy(participant)))) {
        admit();
      }
      return admitted;
    }

    @Override
    protected @Nullable Participant target() {
      return null;
    }

    @Override
    protected boolean isForRoom() {
      return true;
    }
  }
}
