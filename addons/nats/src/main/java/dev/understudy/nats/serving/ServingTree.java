package dev.understudy.nats.serving;

import com.google.common.math.IntMath;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Parent;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.stream.Puller;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.util.Optional;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * The actors that serve an inbox, under one supervisor. It stops its children newest first, and
 * that is the whole shutdown protocol: the feeder hands back what has not started, the pool
 * finishes what has, and until then the keeper tells the broker that those jobs are alive.
 */
public final class ServingTree {
  private ServingTree() {}

  public static <M> Supervisor start(
      BrokerConnection connection,
      Parent parent,
      ActorSpec<M> worker,
      int size,
      String inbox,
      JobRunner<M> runner) {
    ActorSpec<M> acknowledging;
    try {
      acknowledging = worker.withDecorator(actor -> new AcknowledgingWorker<>(actor, runner));
    } catch (IllegalStateException batching) {
      throw new IllegalArgumentException(
          "inbox \""
              + inbox
              + "\" acknowledges and retries each message by itself, so a batching spec cannot serve it; send the batch as one message",
          batching);
    }
    Supervisor tree =
        Supervisor.create(
            parent,
            worker.name().orElse(inbox),
            Policy.oneForOne().on(Throwable.class, Directive.ESCALATE));
    try {
      tree.spawn(ActorSpec.of("keeper", () -> new Keeper(runner)).withLane(Lane.blocking()));
      Pool<M> pool =
          Pool.create(
              tree,
              acknowledging
                  .withName("workers")
                  .withCapacity(IntMath.saturatedAdd(size, 2 * HeldJobs.MAX_AHEAD))
                  .withOverflow(Overflow.BACKPRESSURE)
                  .withAttempts(1),
              size,
              Routing.balanced());
      tree.spawn(
          ActorSpec.of("feeder", () -> new Feeder<>(connection, runner, pool))
              .withLane(Lane.blocking()),
          Role.ESSENTIAL);
    } catch (RuntimeException e) {
      tree.stop();
      throw e;
    }
    return tree;
  }

  /** Gets no messages: only its lifetime matters. */
  private static final class Keeper implements Actor<Void> {
    private final JobRunner<?> runner;
    private @Nullable Future<?> signals;

    Keeper(JobRunner<?> runner) {
      this.runner = runner;
    }

    @Override
    public void onStart(Context<Void> context) {
      signals = runner.startSignals();
    }

    @Override
    public void receive(Void message, Context<Void> context) {}

    @Override
    public void onStop(Context<Void> context, Exit exit) throws InterruptedException {
      if (signals != null) {
        signals.cancel(false);
      }
      runner.finish();
    }
  }

  /** Pulls for as long as it lives. Its one message says that it cannot go on, and why. */
  private static final class Feeder<M> implements Actor<Optional<Throwable>> {
    private final BrokerConnection connection;
    private final JobRunner<M> runner;
    private final Pool<M> pool;
    private @Nullable Puller puller;

    Feeder(BrokerConnection connection, JobRunner<M> runner, Pool<M> pool) {
      this.connection = connection;
      this.runner = runner;
      this.pool = pool;
    }

    @Override
    public void onStart(Context<Optional<Throwable>> context) {
      ActorRef<Optional<Throwable>> self = context.self();
      context.watch(pool, Exit::failure);
      puller = runner.open(pool, cause -> self.offer(Optional.of(cause)));
    }

    @Override
    public void receive(Optional<Throwable> cause, Context<Optional<Throwable>> context) {
      if (cause.isPresent()) {
        throw connection.failure("cannot go on serving: " + cause.get().getMessage(), cause.get());
      }
      context.self().stop();
    }

    @Override
    public void onStop(Context<Optional<Throwable>> context, Exit exit)
        throws InterruptedException {
      if (puller != null) {
        runner.close(puller);
      }
    }
  }
}
