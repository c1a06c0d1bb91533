package dev.understudy.pool.workers;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterables;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.cell.MessageSource;
import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.message.Arrival;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The queue that a pool's workers share. A worker takes from it when its own mailbox is empty.
 *
 * <p>Invariant: while the queue holds work and a worker rests, some worker has been poked. A sender
 * adds and then looks for a resting worker; a worker enlists and then looks for work. A poked
 * worker that takes something else, or leaves work behind, passes the poke on.
 *
 * <p>A worker that <em>holds</em> stands in for a poked one: it has seen the work, and will take it
 * when its batch is due or its rate limit allows. No resting worker could take it sooner.
 */
public final class SharedQueue<M> extends Participant
    implements LocalRef<M>, Distributor, MessageSource.Provider {
  private static final long LINGER_NANOS = 5_000;

  private final SupervisorNode pool;
  private final QueueStore store;
  private final int capacity;
  private final Overflow overflow;
  private final List<Taker> takers = Collections.synchronizedList(new ArrayList<>());
  private final WaitingSenders waitingSenders;
  private final Object restingLock = new Object();
  private volatile @Nullable Taker lastToRest; // and the others from there; written under that lock
  private final Set<Taker> holders = new LinkedHashSet<>(); // guarded by that lock
  private volatile @Nullable Taker firstHolder; // written under it
  private final Object batchLock = new Object();
  private volatile boolean lingers; // set before the first send
  private volatile @Nullable Node lastLookedAt; // a hint for searches through the workers

  SharedQueue(SupervisorNode pool, QueueStore store, int capacity, Overflow overflow) {
    this.pool = pool;
    this.store = store;
    this.capacity = capacity;
    this.overflow = overflow;
    this.waitingSenders = new WaitingSenders(this);
  }

  @Override
  public MessageSource sourceFor(ActorCell<?> worker) {
    Taker taker = new Taker(worker);
    takers.add(taker);
    lingers = worker.settings().pacing().lingers();
    return taker;
  }

  @Override
  public SendResult put(Object item, int limit) {
    Object queued = lingers ? new Arrival(item, pool.services().timers().now()) : item;
    Appended appended = store.add(queued, Envelope.messageOf(item), limit);
    if (appended == Appended.QUEUED) {
      wakeOne();
      return SendResult.ACCEPTED;
    }
    return appended == Appended.FULL ? SendResult.FULL : SendResult.CLOSED;
  }

  private void wakeOne() {
    Taker holder = firstHolder;
    if (holder != null) {
      holder.worker.onArrival();
    } else if (lastToRest != null) {
      pokeOne();
    }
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
      taker.worker.poke();
    }
  }

  private void passOn() {
    if ((lastToRest != null || firstHolder != null) && !store.isEmpty()) {
      wakeOne();
    }
  }

  /** The work that they waited for has gone, so they are to rest, or to end in a drain. */
  private void releaseHolders() {
    List<Taker> released;
    synchronized (restingLock) {
      released = List.copyOf(holders);
    }
    released.forEach(holder -> holder.worker.poke());
  }

  private @Nullable Object poll() {
    Object item = Arrival.unwrap(store.poll());
    if (item != null) {
      waitingSenders.onTake();
      if (firstHolder != null && store.isEmpty()) {
        releaseHolders();
      }
    }
    return item;
  }

  @Override
  public void onSealed() {
    store.close();
    waitingSenders.serve();
  }

  @Override
  public void afterChildLeft() {
    // With one worker fewer, those that are left may all be waiting for each other.
    WaitGraph.check(this);
  }

  @Override
  public void discard(DeadLetter.Reason reason, @Nullable Throwable cause) {
    List<Object> unused = report(reason, cause);
  }

  private List<Object> report(DeadLetter.Reason reason, @Nullable Throwable cause) {
    List<Object> messages = new ArrayList<>();
    for (Object item = poll(); item != null; item = poll()) {
      messages.add(Envelope.messageOf(item));
      pool.services().reporter().deadLetter(pool, item, reason, cause);
    }
    // A worker that is paused or down, and has nothing left to drain now, may end.
    for (Node worker : pool.childList()) {
      ((ActorCell<?>) worker).poke();
    }
    return messages;
  }

  /** Removes the queued messages, reports them as dead letters and returns them. */
  public List<Object> takeBack() {
    return report(DeadLetter.Reason.CANCELLED, null);
  }

  /**
   * Takes the next message, if there is one, and handles it on the calling thread, with its
   * propagated context. It is counted, and what it throws is reported, as on a worker.
   *
   * @param escalate whether a throw also fails a worker
   */
  public void runNext(Consumer<Object> handler, boolean escalate) {
    Object item = poll();
    if (item == null) {
      return;
    }
    Propagation propagation = pool.services().propagation();
    try {
      if (propagation != null && item instanceof Envelope envelope) {
        propagation.around(pool, envelope, () -> handler.accept(envelope.open()));
      } else {
        handler.accept(item);
      }
      pool.services().threads().countHandled();
    } catch (Throwable e) {
      Failure.Decision decision = escalate ? Failure.Decision.ESCALATE : Failure.Decision.RESUME;
      // A node's counts allow one writer at a time.
      synchronized (this) {
        pool.services().reporter().failure(pool, e, item, decision, false, "It ran on a caller");
      }
      if (escalate && pool.children().after(null) instanceof ActorCell<?> worker) {
        worker.inflict(e);
      }
    }
  }

  /** Returns whether the calling thread is in a turn of one of the pool's workers. */
  public boolean isWorkersTurn() {
    return Participant.current() instanceof ActorCell<?> cell && isTakenBy(cell);
  }

  /** Returns whether the calling thread is in a call that a deadline has told to give up. */
  public boolean isCallOverdue() {
    return Participant.current() instanceof ActorCell<?> cell && cell.isOverdue();
  }

  @Override
  protected Iterable<Node> heldUpBy() {
    return Workers::new;
  }

  @Override
  public void onStandstill() {
    List.copyOf(takers).forEach(Taker::noteSlowCall);
  }

  @Override
  public boolean isTakenBy(Node actor) {
    return actor.parentIfAny() == pool;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a pool's queue has no turns");
  }

  @Override
  public @Nullable Object evict() {
    return store.size() < capacity ? null : Arrival.unwrap(store.poll());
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
  public int capacity() {
    return capacity;
  }

  @Override
  public Overflow overflow() {
    return overflow;
  }

  @Override
  public int backlog() {
    return store.size();
  }

  @Override
  public boolean isClosed() {
    return store.isClosed();
  }

  @Override
  public boolean lingers() {
    return lingers;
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
  private final class Taker implements MessageSource {
    private final ActorCell<?> worker;
    private boolean enlisted; // to rest or to hold
    private volatile @Nullable Call slowCall; // set by the timer thread

    // The list of resting workers, guarded by its lock.
    private @Nullable Taker earlier;
    private @Nullable Taker later;

    private Taker(ActorCell<?> worker) {
      this.worker = worker;
    }

    @Override
    public @Nullable Object next(@Nullable Object own) {
      withdraw();
      Object item = own == null && mayTake() ? poll() : own;
      passOn();
      return item;
    }

    private void noteSlowCall() {
      Call call = worker.dispatcher().callOf(worker);
      // Without its item, which must not be kept alive.
      slowCall = call == null ? null : new Call(call.runner(), call.step(), worker, worker);
    }

    @Override
    public boolean isInSlowCall() {
      Call call = slowCall;
      return call != null && call.isRunning();
    }

    /** A worker that was stopped by itself leaves the queue to the others. */
    private boolean mayTake() {
      return !worker.isClosed() || store.isClosed();
    }

    @Override
    public boolean hasWork() {
      return mayTake() && !store.isEmpty();
    }

    @Override
    public int backlog() {
      return mayTake() ? store.size() : 0;
    }

    @Override
    public @Nullable Object peek() {
      return mayTake() ? store.oldest() : null;
    }

    @Override
    public Object batchLock() {
      return batchLock;
    }

    @Override
    public void hold() {
      if (mayTake()) {
        enlisted = true;
        synchronized (restingLock) {
          holders.add(this);
          firstHolder = holders.iterator().next();
        }
      }
    }

    @Override
    public boolean rest(Runner runner) {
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

    @Override
    public void standUp() {
      withdraw();
      passOn();
    }

    private void withdraw() {
      if (enlisted) {
        enlisted = false;
        synchronized (restingLock) {
          unlink();
          if (firstHolder != null && holders.remove(this)) {
            firstHolder = Iterables.getFirst(holders, null);
          }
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
