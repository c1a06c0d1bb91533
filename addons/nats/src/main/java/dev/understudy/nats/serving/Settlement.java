package dev.understudy.nats.serving;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.understudy.nats.DeadMessage.Reason;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.connection.Warnings;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.format.Failures;
import dev.understudy.nats.stream.Acknowledgement;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Part;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.Puller;
import dev.understudy.nats.stream.Reserve;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The ways a job can end. Each stores what has to outlive the job (an answer, a dead letter) and
 * only then gives the acknowledgement, so a crash in between repeats work and loses none. None
 * waits.
 */
final class Settlement {
  private static final CompletableFuture<Acknowledgement> DONE =
      CompletableFuture.completedFuture(Acknowledgement.DONE);
  private static final Answer NO_REPLY = Answer.failure("the handler returned without a reply");
  private static final Duration CALLER_WAIT = Duration.ofSeconds(2);

  private record Verdict(Reason reason, String detail, int count) {}

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final RetrySpec retries;
  private final TryCounter tries;
  private final Reserve reserve;
  private final long started = System.nanoTime();
  private final Warnings warnings = new Warnings();

  /** Of jobs whose dead letter could not be stored, and that would come back as abandoned. */
  private final Cache<Job.Key, Verdict> unstored =
      CacheBuilder.newBuilder().maximumSize(10_000).build();

  Settlement(
      BrokerConnection connection, InboxStreams streams, RetrySpec retries, TryCounter tries) {
    this.connection = connection;
    this.streams = streams;
    this.retries = retries;
    this.tries = tries;
    this.reserve = new Reserve(connection, streams);
  }

  /** An answer that the broker will not take fails the try, so that the cause is recorded. */
  CompletableFuture<Acknowledgement> handled(Job job, int count, @Nullable Answer answer) {
    CompletableFuture<Acknowledgement> answered = answer(job, answer == null ? NO_REPLY : answer);
    return answered == DONE
        ? DONE
        : answered.exceptionallyCompose(
            failure ->
                Refusal.of(failure) == Refusal.LASTING
                    ? failed(job, count, unwrap(failure))
                    : CompletableFuture.completedFuture(kept(job, failure)));
  }

  CompletableFuture<Acknowledgement> failed(Job job, int count, Throwable cause) {
    return count < retries.maxDeliveries()
        ? CompletableFuture.completedFuture(Acknowledgement.retryAfter(retries.backoffAfter(count)))
        : dead(job, Reason.FAILED, Failures.describe(cause), count);
  }

  CompletableFuture<Acknowledgement> abandoned(Job job, int count) {
    Verdict earlier = unstored.getIfPresent(job.key());
    if (earlier != null) {
      return dead(job, earlier.reason, earlier.detail, earlier.count);
    }
    String acknowledgements = "$JS.ACK." + streams.stream(Part.INBOX) + ".";
    Exception denied =
        connection.denials().since(started, subject -> subject.startsWith(acknowledgements));
    String why = denied == null ? "its JVM died, froze or lost the broker" : denied.getMessage();
    return dead(
        job, Reason.ABANDONED, "delivery " + count + " was never acknowledged; " + why, count);
  }

  /** Hands back a job that was not started, without using up one of its tries. */
  CompletableFuture<Acknowledgement> returned(Job job) {
    return job.sent() == 1
        ? tries.record(job, 0).handle((sequence, failure) -> Acknowledgement.RETURNED)
        : CompletableFuture.completedFuture(Acknowledgement.RETURNED);
  }

  CompletableFuture<Acknowledgement> dead(Job job, Reason reason, String detail, int count) {
    byte[] body = job.message().getData();
    Headers headers =
        Envelope.fit(
            Envelope.toDead(job.message().getHeaders(), job.key().text(), reason, detail, count),
            connection.client().getMaxPayload() - body.length);
    String subject = streams.subject(Part.DEAD);
    return store(subject, headers, body, () -> storeInReserve(subject, headers, body))
        .thenCompose(
            stored -> {
              warn(job, "is dead-lettered as " + reason + " after " + count + " deliveries");
              return answer(
                  job,
                  Answer.failure(
                      String.format(
                          "inbox \"%s\" dead-lettered message %s as %s: %s",
                          streams.name(), job, reason, detail)));
            })
        .exceptionally(
            failure -> {
              unstored.put(job.key(), new Verdict(reason, Envelope.detail(headers), count));
              return kept(job, failure);
            });
  }

  /** Puts off a job that could not be settled, or started, because of the broker. */
  Acknowledgement kept(Job job, Throwable cause) {
    warn(job, "stays in the inbox: " + unwrap(cause).getMessage());
    return Acknowledgement.retryAfter(streams.ackWait());
  }

  private static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }

  private CompletableFuture<Acknowledgement> answer(Job job, Answer answer) {
    Envelope envelope = job.envelope();
    if (envelope == null || envelope.replyTo() == null) {
      return DONE;
    }
    String subject = streams.subject(Part.REPLIES, envelope.replyTo());
    String caller = Puller.directSubject(envelope.replyTo());
    Headers headers = envelope.toAnswer(answer.outcome());
    byte[] body = answer.body();
    // An answer that its caller has confirmed need not be stored.
    return store(
        subject,
        headers,
        body,
        () ->
            connection
                .requestAsync(caller, headers, body, CALLER_WAIT)
                .thenApply(confirmation -> Acknowledgement.DONE)
                .exceptionallyCompose(unreachable -> storeInReserve(subject, headers, body)));
  }

  private CompletableFuture<Acknowledgement> store(
      String subject,
      Headers headers,
      byte[] body,
      Supplier<CompletableFuture<Acknowledgement>> ifFull) {
    return Publication.insist(connection, subject, headers, body, Duration.ZERO)
        .thenApply(sequence -> Acknowledgement.DONE)
        .exceptionallyCompose(
            failure ->
                switch (Refusal.of(failure)) {
                  case STORE_FULL, STREAM_FULL -> ifFull.get();
                  case TEMPORARY, LASTING -> CompletableFuture.failedFuture(failure);
                });
  }

  /** Each job that gets through leaves its own room to the next. */
  private CompletableFuture<Acknowledgement> storeInReserve(
      String subject, Headers headers, byte[] body) {
    return reserve.spendOn(subject, headers, body).thenApply(sequence -> Acknowledgement.DONE);
  }

  /** Never with the detail of a dead letter, which can quote the message. */
  private void warn(Job job, String what) {
    warnings.warn(() -> "Inbox \"" + streams.name() + "\": message " + job + " " + what);
  }
}
