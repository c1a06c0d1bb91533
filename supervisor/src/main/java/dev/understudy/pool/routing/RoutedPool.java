package dev.understudy.pool.routing;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.MapMaker;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.pool.Pool;
import dev.understudy.pool.workers.FifoStore;
import dev.understudy.pool.workers.PoolSupervisor;
import dev.understudy.runtime.api.ActorSettings;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.supervisor.Policy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** A {@link Pool}: a supervisor of like actors, and the choice of where each send goes. */
public final class RoutedPool<M> implements Pool<M>, NodeHandle {
  /** Restarts a worker however often, and backs off after a failed start. */
  public static final Policy DEFAULT_POLICY =
      Policy.oneForOne()
          .withUnlimitedRestarts()
          .withStartBackoff(Duration.ofMillis(50), Duration.ofSeconds(5));

  /** Counted for each system, so that a simulation gives the same names on every run. */
  private static final Map<ActorSystem, AtomicLong> ANONYMOUS = new MapMaker().weakKeys().makeMap();

  private final PoolSupervisor poolSupervisor;
  private final boolean broadcast;
  private final @Nullable ActorRef<M> shared;
  private final ImmutableList<ActorRef<M>> workers;
  private final Router router;
  private final @Nullable ToIntFunction<Object> home;

  @SuppressWarnings("unchecked") // only an M is ever sent
  public RoutedPool(
      Parent parent, ActorSpec<M> worker, int size, Route<? super M> routing, Policy policy) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(worker, "the workers' spec must not be null");
    PoolSupervisor.checkSize(size);
    poolSupervisor =
        worker
            .name()
            .map(name -> new PoolSupervisor(parent, name, policy))
            .orElseGet(() -> name(parent, policy));
    broadcast = routing.kind() == Route.Kind.BROADCAST;
    ActorSettings bounds = ApiAccess.get().settingsOf(worker);
    shared =
        routing.kind() == Route.Kind.BALANCED
            ? poolSupervisor.shareQueue(new FifoStore(), bounds.capacity(), bounds.overflow())
            : null;
    workers = poolSupervisor.hire(worker, size);
    router = new Router(poolSupervisor.node(), workers);
    poolSupervisor.node().distributeThrough(router);
    home =
        routing.kind() == Route.Kind.BY_KEY ? message -> routing.position((M) message, size) : null;
    poolSupervisor.node().standBehind(this);
  }

  private static PoolSupervisor name(Parent parent, Policy policy) {
    AtomicLong count = ANONYMOUS.computeIfAbsent(parent.system(), system -> new AtomicLong());
    while (true) {
      String name = "pool-" + count.incrementAndGet();
      try {
        return new PoolSupervisor(parent, name, policy);
      } catch (IllegalArgumentException e) {
        // Only a name that the user has taken is worth another try.
        if (!String.valueOf(e.getMessage()).contains(name)) {
          throw e;
        }
      }
    }
  }

  /** Returns where one message goes. */
  private ActorRef<M> route() {
    return shared != null ? shared : ref(home == null ? router.inTurn() : router.byKey(home));
  }

  @SuppressWarnings("unchecked") // as above
  private ActorRef<M> ref(ActorRef<?> route) {
    return (ActorRef<M>) route;
  }

  @Override
  public boolean tell(M message) {
    return broadcast
        ? router.scatter(worker -> ref(worker).tell(message)).contains(true)
        : route().tell(message);
  }

  @Override
  public SendResult offer(M message) {
    return broadcast ? offerAll(message, 0) : route().offer(message);
  }

  @Override
  public SendResult offer(M message, Duration wait) throws InterruptedException {
    if (!broadcast) {
      return route().offer(message, wait);
    }
    long nanos = Durations.nanos(wait, "an offer's wait");
    SendResult result = offerAll(message, nanos);
    if (result == SendResult.FULL && nanos > 0 && Thread.interrupted()) {
      throw new InterruptedException("interrupted while waiting for room in " + path());
    }
    return result;
  }

  private SendResult offerAll(M message, long nanos) {
    checkNotNull(message, "a message must not be null");
    if (!router.awaitRoom(nanos)) {
      return SendResult.FULL;
    }
    return router.putAll(message) ? SendResult.ACCEPTED : SendResult.CLOSED;
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<R> ask(
      Function<Reply<R>, ? extends M> request, Duration timeout) {
    return broadcast ? askFirst(request, timeout) : route().ask(request, timeout);
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<List<R>> askAll(
      Function<Reply<R>, ? extends M> request, Duration timeout) {
    long nanos = paceScatter(timeout);
    return Gather.all(poolSupervisor.node().waits(), router.scatter(asker(request, nanos)));
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<R> askFirst(
      Function<Reply<R>, ? extends M> request, Duration timeout) {
    long nanos = paceScatter(timeout);
    return Gather.first(poolSupervisor.node().waits(), router.race(asker(request, nanos), nanos));
  }

  /** A scatter hands out one future, so it waits for callback room once. Returns the time left. */
  private long paceScatter(Duration timeout) {
    return Ask.pace(poolSupervisor.node().waits(), Durations.nanos(timeout, "an ask's timeout"));
  }

  /** Returns what asks one worker, in what is left of a timeout that begins now. */
  private <R extends @Nullable Object> Function<ActorRef<?>, CompletableFuture<R>> asker(
      Function<Reply<R>, ? extends M> request, long nanos) {
    Timers timers = poolSupervisor.node().waits().timers();
    long began = timers.now();
    return worker -> {
      // In whole milliseconds, so that a timeout's message normally quotes what the caller gave.
      long spent = Duration.ofNanos(timers.now() - began).toMillis() * 1_000_000;
      Duration left = Duration.ofNanos(Math.max(0, nanos - spent));
      return Ask.send((LocalRef<?>) worker, request, left, /* paced= */ false);
    };
  }

  @Override
  public List<ActorRef<M>> workers() {
    return workers;
  }

  @Override
  public void stop() {
    poolSupervisor.supervisor().stop();
    // The supervisor gets to them only later, and a send after this call must be refused.
    router.close();
  }

  @Override
  public void stop(Duration deadline) {
    poolSupervisor.supervisor().stop(deadline);
    stop();
  }

  @Override
  public CompletableFuture<Exit> termination() {
    return poolSupervisor.supervisor().termination();
  }

  @Override
  public Node node() {
    return poolSupervisor.node();
  }

  @Override
  public String path() {
    return poolSupervisor.supervisor().path();
  }

  @Override
  public String toString() {
    return path();
  }
}
