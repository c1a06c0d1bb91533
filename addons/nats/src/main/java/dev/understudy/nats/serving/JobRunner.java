package dev.understudy.nats.serving;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.SendResult;
import dev.understudy.actor.Sink;
import dev.understudy.blocking.Blocking;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.Codec;
import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.format.Codecs;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Failures;
import dev.understudy.nats.stream.Acknowledgement;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Era;
import dev.understudy.nats.stream.Puller;
import dev.understudy.nats.stream.SequenceGuard;
import io.nats.client.Message;
import io.nats.client.api.ConsumerConfiguration;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes each message from the broker through a local pool to its acknowledgement. It outlives the
 * workers and their restarts; {@link ServingTree} opens and closes it.
 */
public final class JobRunner<M> {
  /** However long the acknowledgement wait is, so that an operator can shorten it under a job. */
  private static final long MAX_SILENCE = TimeUnit.SECONDS.toNanos(1);

  private static final long SETTINGS_LIFETIME = TimeUnit.SECONDS.toNanos(1);
  private static final long TICK = TimeUnit.MILLISECONDS.toNanos(100);
  private static final Duration SETTLE_TIMEOUT = Duration.ofSeconds(5);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final Codec<M> codec;
  private final RetrySpec retries;
  private final DeliveryScope.Factory deliveries;
  private final TryCounter tries;
  private final Settlement settlement;
  private final SequenceGuard guard;
  private final HeldJobs held;
  private final Map<Job, CompletableFuture<?>> settling = new ConcurrentHashMap<>();

  /**
   * Last deliveries run one at a time. Otherwise a message that kills its JVM would take the same
   * bystanders down each time, and into the dead letters with it.
   */
  private final Semaphore lastDelivery = new Semaphore(1, true);

  public JobRunner(
      BrokerConnection connection,
      InboxStreams streams,
      Codec<M> codec,
      RetrySpec retries,
      int workers,
      DeliveryScope.Factory deliveries) {
    this.connection = connection;
    this.streams = streams;
    this.codec = codec;
    this.retries = retries;
    this.deliveries = deliveries;
    this.tries = new TryCounter(connection, streams);
    this.settlement = new Settlement(connection, streams, retries, tries);
    this.guard = new SequenceGuard(connection, streams);
    this.held = new HeldJobs(workers);
  }

  /** Starts the progress signals, on a thread that no handler can hold up. */
  Future<?> startSignals() {
    Runnable tick =
        () -> {
          held.reclaimOverdue().forEach(this::handBack);
          held.dueForSignal(Math.min(streams.ackWait().toNanos() / 5, MAX_SILENCE))
              .forEach(job -> send(job, Acknowledgement.WORKING));
        };
    return connection.timer().scheduleWithFixedDelay(tick, TICK, TICK, TimeUnit.NANOSECONDS);
  }

  Puller open(Sink<M> pool, Consumer<Throwable> onBroken) {
    held.setOpen(true);
    return Puller.start(
        connection,
        streams.stream(InboxStreams.Part.INBOX),
        InboxStreams.WORKERS,
        Envelope.newId(),
        new Intake(pool, onBroken));
  }

  /** Confined to its puller's thread. */
  private final class Intake implements Puller.Receiver {
    private final Sink<M> pool;
    private final Consumer<Throwable> onBroken;
    private final SkippedMessageCheck skipped = new SkippedMessageCheck(connection, streams);
    private Era era = streams.era();
    private long prepared;

    Intake(Sink<M> pool, Consumer<Throwable> onBroken) {
      this.pool = pool;
      this.onBroken = onBroken;
    }

    @Override
    public ConsumerConfiguration prepare(boolean reconnected) {
      ConsumerConfiguration settings = streams.ensureWorkers();
      skipped.checkIfDue();
      prepared = System.nanoTime();
      return settings;
    }

    @Override
    public boolean isStale() {
      return System.nanoTime() - prepared
          >= Math.min(streams.ackWait().toNanos(), SETTINGS_LIFETIME);
    }

    @Override
    public int demand() throws InterruptedException {
      // The puller has just handed over all that had arrived, so what follows is no older.
      era = streams.era();
      return held.demand();
    }

    @Override
    public void receive(Message message) {
      Job job = new Job(message, era);
      try {
        admit(job, pool);
      } catch (Throwable e) {
        held.remove(job); // or it would be kept alive for ever
        throw e;
      }
    }

    @Override
    public void broken(Throwable cause) {
      onBroken.accept(cause);
    }
  }

  /** Starts nothing more, and hands back what has not started. */
  void close(Puller puller) throws InterruptedException {
    puller.stop();
    held.setOpen(false);
    List<Job> unstarted = held.reclaim(0);
    try {
      // Handed back any sooner, they would come straight back through the last pull.
      puller.awaitEnd();
    } finally {
      unstarted.forEach(this::handBack);
    }
  }

  /**
   * Once the workers are gone: gets the last acknowledgements to the broker, if it can be reached.
   */
  void finish() throws InterruptedException {
    held.setOpen(false);
    held.reclaim(0).forEach(this::handBack);
    try {
      Timeouts.awaitEnd(
          CompletableFuture.allOf(settling.values().toArray(new CompletableFuture<?>[0])),
          SETTLE_TIMEOUT);
    } finally {
      held.all().forEach(job -> conclude(job, Acknowledgement.RETURNED));
    }
    if (connection.isConnected()) {
      Timeouts.awaitEnd(guard.caughtUp(), SETTLE_TIMEOUT);
    }
    connection.flush();
  }

  private void admit(Job job, Sink<M> pool) {
    if (!held.add(job)) {
      return;
    }
    M message = job.sent() > retries.maxDeliveries() ? decodeSuspect(job) : decode(job);
    if (message == null) {
      return;
    }
    if (!held.enqueue(message, job)) {
      handBack(job);
    } else if (pool.offer(message) != SendResult.ACCEPTED) {
      HeldJobs.Taken refused = held.take(message);
      if (refused != null && refused.job() != null) {
        handBack(refused.job());
      }
    }
  }

  /** Null if the job has been settled instead. */
  private @Nullable M decode(Job job) {
    try {
      job.readEnvelope();
      // A copy, since the codec or the handler may write to it, and a dead letter needs it whole.
      return Codecs.decode(codec, job.message().getData().clone());
    } catch (Throwable e) {
      settle(job, settlement.dead(job, Reason.UNREADABLE, Failures.describe(e), 1));
      return null;
    }
  }

  /**
   * A message that keeps coming back may be killing JVMs in its codec, so decoding is a try too.
   */
  private @Nullable M decodeSuspect(Job job) {
    try {
      int before = tries.before(job);
      if (before >= retries.maxDeliveries()) {
        job.readEnvelopeIfValid();
        settle(job, settlement.abandoned(job, before));
        return null;
      }
      connection.await(tries.record(job, before + 1));
      M message = decode(job);
      if (message != null) {
        Thread.interrupted(); // only the codec can have set it
        connection.await(tries.record(job, before));
      }
      return message;
    } catch (BrokerException | InterruptedException e) {
      conclude(job, settlement.kept(job, e));
      return null;
    }
  }

  /** A job that a worker has started, and must {@link #end}. */
  record Attempt(Job job, int count, boolean alone, DeliveryScope delivery) {}

  /**
   * Call when a worker takes a message from its mailbox. Returns null if nothing is left to do: the
   * job is not to run, or the message was not from the inbox and the handler has had it.
   */
  @Nullable Attempt start(M message, DeliveryScope.Step handler) throws Exception {
    HeldJobs.Taken taken = held.take(message);
    if (taken == null) {
      deliveries.runLocal(handler);
      return null;
    }
    Job job = taken.job();
    if (job == null) {
      return null;
    }
    boolean alone = false;
    try {
      Envelope envelope = checkNotNull(job.envelope());
      int count = job.sent() > 1 ? tries.before(job) + 1 : 1;
      if (count == retries.maxDeliveries() && count > 1) {
        Blocking.run(lastDelivery::acquire);
        alone = true;
      }
      if (begin(job, envelope, count)) {
        return new Attempt(job, count, alone, deliveries.ofJob(envelope, count));
      }
    } catch (BrokerException e) {
      conclude(job, settlement.kept(job, e));
    } catch (InterruptedException e) {
      handBack(job);
      Thread.currentThread().interrupt();
    } catch (Throwable e) {
      letGo(job, alone);
      throw e;
    }
    letGo(job, alone);
    return null;
  }

  /** The failure is null if the job was handled. */
  void end(Attempt attempt, @Nullable Throwable failure) {
    Job job = attempt.job;
    try {
      settle(
          job,
          failure == null
              ? settlement.handled(job, attempt.count, attempt.delivery.answer())
              : settlement.failed(job, attempt.count, failure));
    } finally {
      letGo(job, attempt.alone);
    }
  }

  private void letGo(Job job, boolean alone) {
    CompletableFuture<?> concluded = settling.get(job);
    if (concluded == null) {
      // Out of memory, say, it may have got no acknowledgement. Still held, it would be kept alive
      // for ever.
      held.remove(job);
    }
    if (alone) {
      // Until its acknowledgement is sent, the next one could still take it down. That one records
      // its try first, on the same connection, so the broker has it by then.
      var unused =
          (concluded == null ? guard.caughtUp() : concluded.thenCompose(done -> guard.caughtUp()))
              .whenComplete((nothing, failure) -> lastDelivery.release());
    }
  }

  /** Records the try, or settles a job that is not to run after all and returns false. */
  private boolean begin(Job job, Envelope envelope, int count) throws InterruptedException {
    if (count > retries.maxDeliveries()) {
      settle(job, settlement.abandoned(job, count - 1));
    } else if (envelope.expires() != null && Instant.now().isAfter(envelope.expires())) {
      settle(
          job,
          settlement.dead(
              job,
              Reason.EXPIRED,
              "its caller stopped waiting at " + envelope.expires(),
              count - 1));
    } else if (job.sent() == 1) {
      return true;
    } else if (held.isOpen()) {
      connection.await(tries.record(job, count));
      return true;
    } else {
      handBack(job);
    }
    return false;
  }

  private void handBack(Job job) {
    settle(job, settlement.returned(job));
  }

  private void settle(Job job, CompletableFuture<Acknowledgement> acknowledgement) {
    CompletableFuture<Void> concluded =
        acknowledgement.thenAccept(decided -> conclude(job, decided));
    if (!concluded.isDone()) {
      settling.put(job, concluded);
      var unused = concluded.whenComplete((nothing, failure) -> settling.remove(job));
    }
  }

  private void conclude(Job job, Acknowledgement acknowledgement) {
    held.remove(job);
    send(job, acknowledgement);
  }

  private void send(Job job, Acknowledgement acknowledgement) {
    var unused =
        guard.ifStillMeant(job.claim(), () -> acknowledgement.send(connection, job.message()));
  }
}
