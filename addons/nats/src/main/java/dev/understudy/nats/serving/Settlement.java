package dev.understudy.nats.serving;

import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.stream.Acknowledgement;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Part;
import dev.understudy.nats.stream.Publication;
import io.nats.client.impl.Headers;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The ways a job can end. Each stores what has to outlive the job (an answer, a dead letter) and
 * only then gives the acknowledgement, so a crash in between repeats work and loses none. None
 * waits.
 */
final class Settlement {
  private static final Logger log = LoggerFactory.getLogger(BrokerConnection.LOGGER_NAME);
  private static final CompletableFuture<Acknowledgement> DONE =
      CompletableFuture.completedFuture(Acknowledgement.DONE);
  private static final Answer NO_REPLY = Answer.failure("the handler returned without a reply");
  private static final long LOG_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final RetrySpec retries;
  private final TryCounter tries;

  // Guarded by this.
  private long lastLogged = System.nanoTime() - LOG_INTERVAL;
  private int unlogged;

  Settlement(
      BrokerConnection connection, InboxStreams streams, RetrySpec retries, TryCounter tries) {
    this.connection = connection;
    this.streams = streams;
    this.retries = retries;
    this.tries = tries;
  }

  CompletableFuture<Acknowledgement> handled(Job job, @Nullable Answer answer) {
    return orKeep(job, answer(job, answer == null ? NO_REPLY : answer));
  }

  CompletableFuture<Acknowledgement> failed(Job job, int count, Throwable cause) {
    return count < retries.maxDeliveries()
        ? CompletableFuture.completedFuture(Acknowledgement.retryAfter(retries.backoffAfter(count)))
        : dead(job, Reason.FAILED, describe(cause), count);
  }

  CompletableFuture<Acknowledgement> abandoned(Job job, int count) {
    return dead(
        job,
        Reason.ABANDONED,
        "delivery " + count + " was never acknowledged; its JVM died, froze or lost the broker",
        count);
  }

  /** Hands back a job that was not started, without using up one of its tries. */
  CompletableFuture<Acknowledgement> returned(Job job) {
    return job.sent() == 1
        ? tries.record(job, 0).handle((sequence, failure) -> Acknowledgement.RETURNED)
        : CompletableFuture.completedFuture(Acknowledgement.RETURNED);
  }

  CompletableFuture<Acknowledgement> dead(Job job, Reason reason, String detail, int count) {
    CompletableFuture<Long> stored;
    try {
      stored =
          store(
              streams.subject(Part.DEAD),
              Envelope.toDead(job.message().getHeaders(), job.key(), reason, detail, count),
              job.message().getData());
    } catch (IllegalArgumentException foreignHeaders) {
      stored = CompletableFuture.failedFuture(foreignHeaders);
    }
    return orKeep(
        job,
        stored.thenCompose(
            sequence -> {
              warn(job, "is dead-lettered as " + reason + " after " + count + " deliveries");
              return answer(
                  job,
                  Answer.failure(
                      "inbox \""
                          + streams.name()
                          + "\" dead-lettered message "
                          + job
                          + " as "
                          + reason
                          + ": "
                          + detail));
            }));
  }

  /** Puts off a job that could not be settled, or started, because of the broker. */
  Acknowledgement kept(Job job, Throwable cause) {
    warn(job, "stays in the inbox: " + cause.getMessage());
    return Acknowledgement.retryAfter(streams.ackWait());
  }

  static String describe(Throwable cause) {
    try {
      Throwable inner = cause.getCause();
      return inner == null ? String.valueOf(cause) : cause + "; caused by " + inner;
    } catch (RuntimeException | StackOverflowError unprintable) {
      return cause.getClass().getName();
    }
  }

  private CompletableFuture<Acknowledgement> answer(Job job, Answer answer) {
    Envelope envelope = job.envelope();
    if (envelope == null || envelope.replyTo() == null) {
      return DONE;
    }
    return store(
            streams.subject(Part.REPLIES, envelope.replyTo()),
            envelope.toAnswer(answer.outcome()),
            answer.body())
        .thenApply(sequence -> Acknowledgement.DONE);
  }

  private CompletableFuture<Long> store(String subject, Headers headers, byte[] body) {
    return Publication.start(connection, subject, headers, body, Publication.FOREVER).stored();
  }

  private CompletableFuture<Acknowledgement> orKeep(
      Job job, CompletableFuture<Acknowledgement> acknowledgement) {
    return acknowledgement.exceptionally(failure -> kept(job, failure));
  }

  /** Never with the detail of a dead letter, which can quote the message. */
  private synchronized void warn(Job job, String what) {
    long now = System.nanoTime();
    if (now - lastLogged < LOG_INTERVAL) {
      unlogged++;
      return;
    }
    log.warn(
        "Inbox \"{}\": message {} {}{}",
        streams.name(),
        job,
        what,
        unlogged == 0 ? "" : " (" + unlogged + " warnings before this one were left out)");
    lastLogged = now;
    unlogged = 0;
  }
}
