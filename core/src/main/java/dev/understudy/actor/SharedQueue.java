package dev.understudy.actor;

import com.google.common.collect.AbstractIterator;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.spi.QueueStore;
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
final class SharedQueue<M> extends Participant implements Destination<M>, SharedInbox {
  private static final long LINGER_NANOS = 5_000;

  private final SupervisorNode pool;
  private final QueueStore backlog;
  private final ActorSettings settings;
  private final WaitingSenders waitingSenders;
  private final Object restingLock = new Object();
  private volatile @Nullable Taker lastToRest; // and the others from there; written under that lock
  private volatile @Nullable Node lastLookedAt; // a hint for searches through the workers

  SharedQueue(SupervisorNode pool, QueueStore backlog, ActorSettings settings) {
    this.pool = pool;
    this.backlog = backlog;
    this.settings = settings;
    this.waitingSenders = new WaitingSenders(this);
  }

  Taker taker(ActorCell<?> worker) {
    return new Taker(worker);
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
    Taker taker;
    synchronized (restingLock) {
      taker = lastToRest;
      if (taker != null) {
        taker.unlink();
      }
    }
    if (taker != null) {
      taker.worker.signal(Signals.POKE);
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
      waitingSenders.onTake();
    }
    return item;
  }

  void close() {
    backlog.close();
    waitingSenders.serve();
  }

  List<Object> discard(DeadLetter.Reason reason, @Nullable Throwable cause) {
    List<Object> messages = new ArrayList<>();
    for (Object item = poll(); item != null; item = poll()) {
      messages.add(Envelope.messageOf(item));
      pool.services.reporter.deadLetter(pool, item, reason, cause);
    }
    // A worker that is paused or down, and has nothing left to drain now, may end.
    for (Node worker : pool.childList()) {
      ((ActorCell<?>) worker).signal(Signals.POKE);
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
    Propagation propagation = pool.services.propagation;
    try {
      if (propagation != null && item instanceof Envelope envelope) {
        propagation.around(pool, envelope.context, () -> handler.accept(envelope.open()));
      } else {
        handler.accept(item);
      }
      pool.services.threads.countHandled();
    } catch (Throwable e) {
      Failure.Decision decision = escalate ? Failure.Decision.ESCALATE : Failure.Decision.RESUME;
      // A count allows one writer at a time.
      synchronized (this) {
        pool.services.reporter.failure(pool, e, item, decision, false, "It ran on a caller");
      }
      if (escalate && pool.children().after(null) instanceof ActorCell<?> worker) {
        worker.inflict(e);
      }
    }
  }

  @Override
  public boolean isWorkersTurn() {
    return Participant.current() instanceof ActorCell<?> cell && isTakenBy(cell);
  }

  @Override
  public boolean isCallOverdue() {
    return Participant.current() instanceof ActorCell<?> cell && cell.has(Signals.OVERDUE);
  }

  @Override
  protected Iterable<Node> heldUpBy() {
    return Workers::new;
  }

  @Override
  public void onStandstill() {
    for (Node node : pool.childList()) {
      if (node instanceof ActorCell<?> worker && worker.taker != null) {
        worker.taker.noteSlowCall();
      }
    }
  }

  @Override
  public boolean isTakenBy(ActorCell<?> actor) {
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
  public Participant participant() {
    return this;
  }

  @Override
  public ActorSettings settings() {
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
  public WaitingSenders waitingSenders() {
    return waitingSenders;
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
  final class Taker {
    private final ActorCell<?> worker;
    private boolean enlisted;
    private volatile @Nullable Call slowCall; // set by the timer thread

    // The list of resting workers, guarded by its lock.
    private @Nullable Taker earlier;
    private @Nullable Taker later;

    private Taker(ActorCell<?> worker) {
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
