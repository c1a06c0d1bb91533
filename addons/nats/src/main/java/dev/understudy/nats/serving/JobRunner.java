package dev.understudy.nats.serving;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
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
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.stream.Acknowledgement;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.Puller;
import io.nats.client.Message;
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
  /** A job that no worker has started after this long is better off in another JVM. */
  private static final long MAX_WAIT = TimeUnit.SECONDS.toNanos(1);

  private static final long MAX_TICK = TimeUnit.MILLISECONDS.toNanos(250);
  private static final Duration SETTLE_TIMEOUT = Duration.ofSeconds(5);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final Codec<M> codec;
  private final RetrySpec retries;
  private final DeliveryScope deliveries;
  private final TryCounter tries;
  private final Settlement settlement;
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
      DeliveryScope deliveries) {
    this.connection = connection;
    this.streams = streams;
    this.codec = codec;
    this.retries = retries;
    this.deliveries = deliveries;
    this.tries = new TryCounter(connection, streams);
    this.settlement = new Settlement(connection, streams, retries, tries);
    this.held = new HeldJobs(workers);
  }

  /** Starts the progress signals, on a thread that no handler can hold up. */
  Future<?> startSignals() {
    long silence = streams.ackWait().toNanos() / 5;
    long period = Math.min(silence, MAX_TICK);
    Runnable tick =
        () -> {
          held.reclaim(MAX_WAIT).forEach(this::handBack);
          held.dueForSignal(silence).forEach(job -> Acknowledgement.WORKING.send(job.message()));
        };
    return connection.timer().scheduleWithFixedDelay(tick, period, period, TimeUnit.NANOSECONDS);
  }

  Puller open(Sink<M> pool, Consumer<Throwable> onBroken) {
    held.setOpen(true);
    SkippedMessageCheck skipped = new SkippedMessageCheck(connection, streams);
    return Puller.start(
        connection,
        streams.stream(InboxStreams.Part.INBOX),
        InboxStreams.WORKERS,
        new Puller.Receiver() {
          @Override
          public void prepare(boolean reconnected) {
            streams.ensureWorkers(streams.ackWait());
          }

          @Override
          public int demand() throws InterruptedException {
            skipped.checkIfDue();
            return held.demand();
          }

          @Override
          public void receive(Message message) {
            admit(new Job(message), pool);
          }

          @Override
          public void broken(Throwable cause) {
            onBroken.accept(cause);
          }
        });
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
      return Codecs.decode(codec, job.message().getData());
    } catch (Throwable e) {
      settle(job, settlement.dead(job, Reason.UNREADABLE, Settlement.describe(e), 1));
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
        connection.await(tries.record(job, before));
      }
      return message;
    } catch (BrokerException | InterruptedException e) {
      conclude(job, settlement.kept(job, e));
      return null;
    }
  }

  /** Runs a worker's handler for a message from its mailbox, and throws what the handler throws. */
  void handle(Actor<M> worker, M message, Context<M> context) throws Exception {
    HeldJobs.Taken taken = held.take(message);
    if (taken == null) {
      deliveries.receiveLocal(worker, message, context);
      return;
    }
    Job job = taken.job();
    if (job == null) {
      return;
    }
    try {
      run(job, worker, message, context);
    } catch (Throwable e) {
      // Out of memory, say, it may have got no acknowledgement. Still held, it would be kept
      // alive for ever.
      if (!settling.containsKey(job)) {
        held.remove(job);
      }
      throw e;
    }
  }

  private void run(Job job, Actor<M> worker, M message, Context<M> context) throws Exception {
    Envelope envelope = checkNotNull(job.envelope());
    boolean alone = false;
    int count = 1;
    try {
      try {
        if (job.sent() > 1) {
          count = tries.before(job) + 1;
          if (count == retries.maxDeliveries() && count > 1) {
            Blocking.run(lastDelivery::acquire);
            alone = true;
          }
        }
        if (!begin(job, envelope, count)) {
          return;
        }
      } catch (BrokerException e) {
        conclude(job, settlement.kept(job, e));
        return;
      } catch (InterruptedException e) {
        handBack(job);
        Thread.currentThread().interrupt();
        return;
      }
      Answer answer;
      try {
        answer = deliveries.receiveJob(worker, message, context, envelope, count);
      } catch (Throwable e) {
        settle(job, settlement.failed(job, count, e));
        throw e;
      }
      // A handler that restores the flag and returns has, as a rule, left its job unfinished.
      settle(
          job,
          Thread.currentThread().isInterrupted()
              ? settlement.failed(job, count, new InterruptedException("the handler was cut short"))
              : settlement.handled(job, answer));
    } finally {
      if (alone) {
        // Until its acknowledgement is sent, the next one could still take it down. That one
        // records its try first, on the same connection, so the broker has it by then.
        var unused =
            settling
                .getOrDefault(job, CompletableFuture.completedFuture(null))
                .whenComplete((nothing, failure) -> lastDelivery.release());
      }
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
    acknowledgement.send(job.message());
  }
}
