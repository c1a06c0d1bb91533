package dev.understudy.nats.call;

import static com.google.common.base.Preconditions.checkNotNull;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.stream.Acknowledgement;
import dev.understudy.nats.stream.InboxSender;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Era;
import dev.understudy.nats.stream.InboxStreams.Part;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.Puller;
import dev.understudy.nats.stream.SequenceGuard;
import dev.understudy.nats.stream.SequenceGuard.Claim;
import io.nats.client.Message;
import io.nats.client.api.ConsumerConfiguration;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The open calls to one inbox, and their answers. A worker stores an answer in the broker before it
 * acknowledges the job, so an answer survives whatever the job would have survived. Only the first
 * answer finds its call; that is why a job that ran twice counts once.
 */
public final class OpenCalls implements Puller.Receiver {
  private static final int BATCH = 256;
  private static final Duration WITHDRAW_TIMEOUT = Duration.ofSeconds(2);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final InboxSender sender;
  private final SequenceGuard guard;
  private final String token = Envelope.newId();
  private final Map<String, CompletableFuture<Answer>> open = new ConcurrentHashMap<>();
  private final AtomicBoolean listening = new AtomicBoolean();
  private volatile @Nullable Throwable broken;

  public OpenCalls(BrokerConnection connection, InboxStreams streams, InboxSender sender) {
    this.connection = connection;
    this.streams = streams;
    this.sender = sender;
    this.guard = new SequenceGuard(connection, streams);
  }

  public Call start(byte[] body, @Nullable Instant expires) {
    Envelope envelope = new Envelope(Envelope.newId(), token, expires);
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    open.put(envelope.id(), answer);
    Era era = streams.era();
    Publication publication = sender.send(envelope.toHeaders(), body, Publication.FOREVER);
    var unused =
        answer.whenComplete(
            (value, failure) -> {
              open.remove(envelope.id());
              publication.abandon();
            });
    Call call = new Call(publication, answer, sequence -> withdraw(era, sequence, envelope.id()));
    // Read after the put above, so either this or broken() sees the other.
    Throwable cause = broken;
    if (cause != null) {
      call.fail(cause);
    } else if (!listening.getAndSet(true)) {
      Puller.start(connection, streams.stream(Part.REPLIES), token, token, this);
    }
    return call;
  }

  /** {@code decoder} runs the user's codec, so it is called off the connection's threads. */
  public <R> CompletableFuture<R> ask(
      byte[] body, Function<Answer, @Nullable R> decoder, Duration timeout) {
    long nanos = Timeouts.nanos(timeout, "the timeout");
    Call call = start(body, Instant.now().plusNanos(nanos));
    CompletableFuture<R> result = new BlockingFuture<>();
    Future<?> alarm;
    try {
      alarm =
          connection
              .timer()
              .schedule(() -> call.fail(timedOut(timeout)), nanos, TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException closed) {
      return CompletableFuture.failedFuture(connection.closedException());
    }
    var unused =
        call.answer()
            .whenComplete(
                (answer, failure) -> {
                  alarm.cancel(false);
                  connection.callBack(() -> complete(result, failure, () -> decoder.apply(answer)));
                });
    var unusedToo =
        result.whenComplete(
            (value, failure) -> {
              if (result.isCancelled()) {
                var unusedWithdrawal = call.withdraw();
              }
            });
    try {
      Timeouts.awaitEnd(checkNotNull(call.publication()).stored(), timeout);
    } catch (InterruptedException e) {
      call.fail(
          connection.interrupted("interrupted while asking inbox \"" + streams.name() + "\"", e));
    }
    return result;
  }

  private TimeoutException timedOut(Duration timeout) {
    return new TimeoutException("inbox \"" + streams.name() + "\" gave no reply within " + timeout);
  }

  private static <R> void complete(
      CompletableFuture<R> result, @Nullable Throwable failure, Supplier<@Nullable R> value) {
    if (failure != null) {
      result.completeExceptionally(failure);
      return;
    }
    try {
      result.complete(value.get());
    } catch (Throwable e) {
      result.completeExceptionally(e);
    }
  }

  private CompletableFuture<?> withdraw(Era era, long sequence, String id) {
    Claim claim =
        new Claim(era, sequence, stored -> id.equals(Envelope.idOrEmpty(stored.headers())));
    AtomicReference<CompletableFuture<?>> removal =
        new AtomicReference<>(CompletableFuture.completedFuture(null));
    return guard
        .ifStillMeant(claim, () -> removal.set(remove(sequence)))
        .thenCompose(sent -> CompletableFuture.allOf(removal.get()));
  }

  /** jnats has this request only in a form that waits, and a map may have hundreds to withdraw. */
  private CompletableFuture<?> remove(long sequence) {
    return connection.requestAsync(
        "$JS.API.STREAM.MSG.DELETE." + streams.stream(Part.INBOX),
        null,
        ("{\"seq\":" + sequence + ",\"no_erase\":true}").getBytes(UTF_8),
        WITHDRAW_TIMEOUT);
  }

  @Override
  public int demand() {
    return BATCH;
  }

  /**
   * The acknowledgement needs no {@link SequenceGuard}. It names a consumer that only this thread
   * creates, and so finds none in a stream that was made anew.
   */
  @Override
  public void receive(Message message) {
    accept(message);
    Acknowledgement.DONE.send(connection, message);
  }

  /** An answer that its worker could not store. */
  @Override
  public void receiveDirect(Message message) {
    accept(message);
    String worker = message.getReplyTo();
    if (worker != null) {
      connection.sendIfPossible(() -> connection.client().publish(worker, new byte[0]));
    }
  }

  private void accept(Message message) {
    CompletableFuture<Answer> call = open.get(Envelope.idOrEmpty(message.getHeaders()));
    if (call != null) {
      try {
        Envelope.read(message.getHeaders());
        call.complete(new Answer(Envelope.outcome(message.getHeaders()), message.getData()));
      } catch (IllegalArgumentException e) {
        call.complete(Answer.failure("the reply cannot be read: " + e.getMessage()));
      }
    }
  }

  @Override
  public ConsumerConfiguration prepare(boolean reconnected) {
    try {
      if (reconnected) {
        // After a crash the old one could skip answers: the broker saves it apart from its stream.
        streams.dropConsumer(Part.REPLIES, token);
      }
      return streams.ensureCaller(token);
    } catch (BrokerException e) {
      if (BrokerConnection.hasCode(e, InboxStreams.STREAM_NOT_FOUND)) {
        throw connection.failure(
            "inbox \"" + streams.name() + "\" was deleted, or the broker lost its data", e);
      }
      throw e;
    }
  }

  @Override
  public void refused(BrokerException cause) {
    failAll(cause);
  }

  @Override
  public void broken(Throwable cause) {
    broken = cause;
    failAll(cause);
  }

  private void failAll(Throwable cause) {
    open.values().forEach(answer -> answer.completeExceptionally(cause));
  }
}
