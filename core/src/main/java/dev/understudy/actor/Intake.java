package dev.understudy.actor;

import com.google.common.collect.AbstractIterator;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.waiting.Party;
import dev.understudy.spi.Backlog;
import dev.understudy.spi.SharedInbox;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The queue that a pool's workers share. A worker takes from it when its own mailbox is empty.
 *
 * <p>Invariant: while the queue holds work and a worker rests, some worker has been poked. A sender
 * adds and then looks for a resting worker; a worker enlists and then looks for work. A poked
 * worker that takes something else, or leaves work behind, passes the poke on.
 */
final class Intake<M> extends Party implements Inbox<M>, SharedInbox {
  private static final long LINGER_NANOS = 5_000;

  private final Branch pool;
  private final Backlog backlog;
  private final Settings settings;
  private final Gate gate;
  private final Object restingLock = new Object();
  private volatile @Nullable Seat lastToRest; // and the others from there; written under that lock
  private volatile @Nullable Node lastLookedAt; // a hint for searches through the workers

  Intake(Branch pool, Backlog backlog, Settings settings) {
    this.pool = pool;
    this.backlog = backlog;
    this.settings = settings;
    this.gate = new Gate(this);
  }

  Seat seat(Cell<?> worker) {
    return new Seat(worker);
  }

  @Override
  public SendResult put(Object item, int limit) {
    Appended appended = backlog.add(item, Envelope.messageOf(item), limit);
    if (appended == Appended.QUEUED) {
      if (lastToRest != null) {
        pokeOne();
      }
      return SendResult.ACCEPTED;
    }
    return appended == Appended.FULL ? SendResult.FULL : SendResult.CLOSED;
  }

  private void pokeOne() {
    Seat seat;
    synchronized (restingLock) {
      seat = lastToRest;
      if (seat != null) {
        seat.unlink();
      }
    }
    if (seat != null) {
      seat.worker.signal(Signals.POKE);
    }
  }

  private void passOn() {
    if (lastToRest != null && !backlog.isEmpty()) {
      pokeOne();
    }
  }

  private @Nullable Object poll() {
    Object item = backlog.poll();
    if (item != null) {
      gate.onTake();
    }
    return item;
  }

  void close() {
    backlog.close();
    gate.serve();
  }

  List<Object> discard(DeadLetter.Reason reason, @Nullable Throwable cause) {
    List<Object> messages = new ArrayList<>();
    for (Object item = poll(); item != null; item = poll()) {
      messages.add(Envelope.messageOf(item));
      pool.engine.reporter.deadLetter(pool, item, reason, cause);
    }
    // A worker that is paused or down, and has nothing left to drain now, may end.
    for (Node worker : pool.childList()) {
      ((Cell<?>) worker).signal(Signals.POKE);
    }
    return messages;
  }

  @Override
  public List<Object> takeBack() {
    return discard(DeadLetter.Reason.CANCELLED, null);
  }

  @Override
  public void runNext(Consumer<Object> handler, boolean escalate) {
    Object item = poll();
    if (item == null) {
      return;
    }
    Propagation propagation = pool.engine.propagation;
    try {
      if (propagation != null && item instanceof Envelope envelope) {
        propagation.around(pool, envelope.context, () -> handler.accept(envelope.open()));
      } else {
        handler.accept(item);
      }
      pool.engine.threads.countHandled();
    } catch (Throwable e) {
      Failure.Decision decision = escalate ? Failure.Decision.ESCALATE : Failure.Decision.RESUME;
      // A tally allows one writer at a time.
      synchronized (this) {
        pool.engine.reporter.failure(pool, e, item, decision, false, "It ran on a caller");
      }
      if (escalate && pool.children().after(null) instanceof Cell<?> worker) {
        worker.inflict(e);
      }
    }
  }

  @Override
  public boolean isWorkersTurn() {
    return Party.current() instanceof Cell<?> cell && isTakenBy(cell);
  }

  @Override
  public boolean isCallOverdue() {
    return Party.current() instanceof Cell<?> cell && cell.has(Signals.OVERDUE);
  }

  @Override
  protected Iterable<Node> heldUpBy() {
    return Workers::new;
  }

  @Override
  public void onStandstill() {
    for (Node node : pool.childList()) {
      if (node instanceof Cell<?> worker && worker.seat != null) {
        worker.seat.noteSlowCall();
      }
    }
  }

  @Override
  public boolean isTakenBy(Cell<?> actor) {
    return actor.parent == pool;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a pool's queue has no turns");
  }

  @Override
  public @Nullable Object evict() {
    return backlog.size() < settings.capacity() ? null : backlog.poll();
  }

  @Override
  public Object ref() {
    return this;
  }

  @Override
  public Node node() {
    return pool;
  }

  @Override
  public Party party() {
    return this;
  }

  @Override
  public Settings settings() {
    return settings;
  }

  @Override
  public int backlog() {
    return backlog.size();
  }

  @Override
  public boolean isClosed() {
    return backlog.isClosed();
  }

  @Override
  public Gate gate() {
    return gate;
  }

  @Override
  public String path() {
    return pool.path();
  }

  /**
   * Every worker, some twice, beginning with the one at which the last search ended. That one could
   * move, so a search seldom goes further, however many of the others are waiting.
   */
  private final class Workers extends AbstractIterator<Node> {
    private @Nullable Node at;
    private boolean fromOldest;

    @Override
    protected @Nullable Node computeNext() {
      Node hint = at == null ? lastLookedAt : null;
      Node next = hint != null && hint.exit() == null ? hint : pool.children().after(at);
      fromOldest |= at == null && next != hint;
      if (next == null && !fromOldest) {
        fromOldest = true;
        next = pool.children().after(null);
      }
      at = next;
      lastLookedAt = next;
      return next == null ? endOfData() : next;
    }
  }

  /** One worker's access to the queue. Confined to that worker's turn. */
  final class Seat {
    private final Cell<?> worker;
    private boolean enlisted;
    private volatile @Nullable Call slowCall; // set by the timer thread

    // The list of resting workers, guarded by its lock.
    private @Nullable Seat earlier;
    private @Nullable Seat later;

    private Seat(Cell<?> worker) {
      this.worker = worker;
    }

    /** Returns the worker's own item if it has one, or else the next from the queue. */
    @Nullable Object next(@Nullable Object own) {
      withdraw();
      Object item = own == null && mayTake() ? poll() : own;
      passOn();
      return item;
    }

    private void noteSlowCall() {
      Call call = worker.dispatcher.callOf(worker);
      // Without its item, which must not be kept alive.
      slowCall = call == null ? null : new Call(call.runner(), call.step(), worker, worker);
    }

    /** Returns whether the worker is still in the call that a standstill found it in. */
    boolean isInSlowCall() {
      Call call = slowCall;
      return call != null && call.isRunning();
    }

    /** A worker that was stopped by itself leaves the queue to the others. */
    private boolean mayTake() {
      return !worker.isClosed() || backlog.isClosed();
    }

    boolean hasWork() {
      return mayTake() && !backlog.isEmpty();
    }

    /** Asks to be poked when work comes. Returns false if some has come already. */
    boolean rest(Runner runner) {
      if (runner.isDedicated() && Spinner.spin(this::hasWork, LINGER_NANOS)) {
        return false;
      }
      enlisted = true;
      synchronized (restingLock) {
        unlink();
        earlier = lastToRest;
        if (earlier != null) {
          earlier.later = this;
        }
        lastToRest = this;
      }
      return !hasWork();
    }

    /** Called before the worker turns to something other than messages. */
    void standUp() {
      withdraw();
      passOn();
    }

    private void withdraw() {
      if (enlisted) {
        enlisted = false;
        synchronized (restingLock) {
          unlink();
        }
      }
    }

    private void unlink() {
      if (earlier != null) {
        earlier.later = later;
      }
      if (later != null) {
        later.earlier = earlier;
      } else if (lastToRest == this) {
        lastToRest = earlier;
      }
      earlier = null;
      later = null;
    }
  }
}
