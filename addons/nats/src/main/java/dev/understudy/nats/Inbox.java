package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.nats.call.OpenCalls;
import dev.understudy.nats.call.RemoteMap;
import dev.understudy.nats.call.RemoteMap.Mode;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.format.Codecs;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.format.Envelope.Outcome;
import dev.understudy.nats.format.Failures;
import dev.understudy.nats.serving.JobRunner;
import dev.understudy.nats.serving.ServingTree;
import dev.understudy.nats.stream.InboxSender;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.UnconfirmedPublications;
import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Mapper;
import dev.understudy.pool.Result;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A named, durable, bounded queue of work that any JVM can send to and any number can serve. Safe
 * for any thread.
 *
 * <p>A message that was accepted is handled or dead-lettered at least once, for as long as the
 * broker keeps its data. There is no order across workers.
 *
 * <p>Every send waits until the broker has stored the message; in a handler that wait is a blocking
 * section. A send that gets no answer is repeated under the same id, and throws {@link
 * BrokerException} after the {@linkplain Broker.Builder#sendTimeout send timeout}: the message may
 * then be stored or not. A message that cannot be encoded, or is too large for the server, throws
 * {@link IllegalArgumentException} and is not sent.
 *
 * @param <M> the type of the messages
 */
public final class Inbox<M> {
  private final BrokerConnection connection;
  private final InboxSpec<M> spec;
  private final InboxStreams streams;
  private final Consumer<Serving> owner;
  private final InboxSender sender;
  private final OpenCalls calls;

  Inbox(
      BrokerConnection connection,
      InboxSpec<M> spec,
      InboxStreams streams,
      Consumer<Serving> owner) {
    this.connection = connection;
    this.spec = spec;
    this.streams = streams;
    this.owner = owner;
    this.sender = new InboxSender(connection, streams);
    this.calls = new OpenCalls(connection, streams, sender);
  }

  /**
   * Sends a message, waiting for room if the inbox is full. If this returns, it was accepted.
   *
   * @throws BrokerException also if the connection is closed, or the thread is interrupted; the
   *     interrupt flag stays set
   */
  public void tell(M message) {
    tellAll(Collections.singleton(message));
  }

  /**
   * Sends messages as {@link #tell} does, but several times faster, since it does not wait for one
   * before it sends the next. They may be stored in another order. If this throws, any that it has
   * taken from the iterable may have been accepted.
   */
  public void tellAll(Iterable<? extends M> messages) {
    checkNotNull(messages, "messages must not be null");
    UnconfirmedPublications unconfirmed = new UnconfirmedPublications(connection::await);
    try {
      for (M message : messages) {
        unconfirmed.add(publish(message, Publication.FOREVER));
      }
      unconfirmed.confirmAll();
    } catch (InterruptedException e) {
      throw connection.interrupted(
          "interrupted while sending to " + this + "; the message may or may not be stored", e);
    } finally {
      unconfirmed.abandon();
    }
  }

  /**
   * Sends a message if there is room now. Waits for the broker's answer, but not for room.
   *
   * @return {@code CLOSED} if the connection is; the caller keeps a message that was not accepted
   * @throws InterruptedException if interrupted; the message may or may not be stored
   */
  public SendResult offer(M message) throws InterruptedException {
    return offer(message, Duration.ZERO);
  }

  /**
   * As {@link #offer(Object)}, but waits for room at most for the given time.
   *
   * @throws InterruptedException if interrupted; the message may or may not be stored
   */
  public SendResult offer(M message, Duration wait) throws InterruptedException {
    long nanos = Timeouts.nanos(wait, "the wait");
    if (connection.isClosed()) {
      return SendResult.CLOSED;
    }
    Publication publication = publish(message, nanos);
    try {
      return connection.await(publication.stored()) == Publication.FULL
          ? SendResult.FULL
          : SendResult.ACCEPTED;
    } finally {
      publication.abandon();
    }
  }

  private Publication publish(M message, long roomWait) {
    return sender.send(Envelope.create().toHeaders(), encode(message), roomWait);
  }

  private byte[] encode(M message) {
    return Publication.checkSize(connection, Codecs.encode(spec.codec(), message));
  }

  /** Decodes an answer, or throws {@link RemoteFailureException}. Runs the user's codec. */
  private static <R> @Nullable R decode(Answer answer, Codec<R> codec) {
    if (answer.outcome() == Outcome.FAILURE) {
      throw new RemoteFailureException(new String(answer.body(), UTF_8), null);
    }
    try {
      return answer.outcome() == Outcome.NULL ? null : Codecs.decode(codec, answer.body());
    } catch (Throwable e) {
      throw new RemoteFailureException("the reply cannot be decoded: " + Failures.describe(e), e);
    }
  }

  /**
   * Sends a message and returns its worker's {@linkplain Delivery#reply reply}. Waits for room as
   * {@link #tell} does; the timeout includes that wait. The future completes once, however often
   * the message runs, and never on one of the connection's own threads. In a handler, waiting on it
   * is a blocking section.
   *
   * <p>It fails with {@link RemoteFailureException} if the message is dead-lettered or its handler
   * returns without a reply, with {@link TimeoutException}, or with {@link BrokerException}. An ask
   * that times out in the inbox is dead-lettered and not run, going by the two JVMs' clocks.
   * Cancelling the future withdraws a message that no worker has taken yet.
   */
  public <R> CompletableFuture<R> ask(M message, Codec<R> replies, Duration timeout) {
    checkNotNull(replies, "replies must not be null");
    return calls.ask(encode(message), answer -> decode(answer, replies), timeout);
  }

  /**
   * Asks the workers for every item's result, and returns an unmodifiable list of them in the
   * input's order. Each result counts once, even if its item ran twice. Results may be null; items
   * may not. At most 1,024 items are out at a time. With no workers it waits for some.
   *
   * @throws MapException with the first failure and its index: an item that cannot be sent, or a
   *     {@link RemoteFailureException} once its deliveries are used up. Without an index, for a
   *     {@link BrokerException}. Queued items are withdrawn; those that a worker has taken run on.
   * @throws InterruptedException if interrupted; queued items are withdrawn
   */
  public <R> List<R> map(List<? extends M> items, Codec<R> results) throws InterruptedException {
    return map(items, MapOptions.defaults(), results);
  }

  /**
   * As {@link #map(List, Codec)}. At the deadline it throws a {@link MapException}. Progress is
   * reported on the calling thread, after each result.
   */
  public <R> List<R> map(List<? extends M> items, MapOptions options, Codec<R> results)
      throws InterruptedException {
    return newMap(RemoteMap.LIST_WINDOW, Mode.UNORDERED, options, results).toList(items);
  }

  /**
   * As {@link #map(List, Codec)}, but runs every item, and returns each one's result or failure.
   */
  public <R> List<Result<R>> mapAll(List<? extends M> items, Codec<R> results)
      throws InterruptedException {
    return mapAll(items, MapOptions.defaults(), results);
  }

  /**
   * As {@link #mapAll(List, Codec)}. At the deadline it returns, and each unfinished item has a
   * {@link TimeoutException}.
   */
  public <R> List<Result<R>> mapAll(List<? extends M> items, MapOptions options, Codec<R> results)
      throws InterruptedException {
    return newMap(RemoteMap.LIST_WINDOW, Mode.UNORDERED_PAST_FAILURES, options, results)
        .toResults(items);
  }

  /**
   * Returns a lazy stream of the results, in the input's order. The input may be endless: the
   * consuming thread reads it, and keeps {@code window} items ahead of the results it has been
   * given. Closing the stream withdraws those items and closes the input.
   *
   * <p>When an item fails, later ones are withdrawn; the stream gives the results before it and
   * then throws a {@link MapException}. So does an interrupt of the consumer, whose flag stays set.
   */
  public <R> Stream<R> mapStream(Stream<? extends M> items, int window, Codec<R> results) {
    return mapStream(items, window, MapOptions.defaults(), results);
  }

  /** As {@link #mapStream(Stream, int, Codec)}. Past the deadline the stream throws. */
  public <R> Stream<R> mapStream(
      Stream<? extends M> items, int window, MapOptions options, Codec<R> results) {
    return newMap(window, Mode.ORDERED, options, results).toStream(items);
  }

  /** As {@link #mapStream(Stream, int, Codec)}, but gives each result as it arrives. */
  public <R> Stream<R> mapStreamUnordered(Stream<? extends M> items, int window, Codec<R> results) {
    return mapStreamUnordered(items, window, MapOptions.defaults(), results);
  }

  /** As {@link #mapStreamUnordered(Stream, int, Codec)}. Past the deadline the stream throws. */
  public <R> Stream<R> mapStreamUnordered(
      Stream<? extends M> items, int window, MapOptions options, Codec<R> results) {
    return newMap(window, Mode.UNORDERED, options, results).toStream(items);
  }

  private <R> RemoteMap<M, R> newMap(int window, Mode mode, MapOptions options, Codec<R> results) {
    checkArgument(window > 0, "the window must be at least 1, got %s", window);
    checkNotNull(results, "the codec must not be null");
    checkNotNull(options, "the options must not be null");
    return new RemoteMap<>(
        toString(),
        item -> calls.start(encode(item), null),
        answer -> decode(answer, results),
        window,
        mode,
        options);
  }

  /**
   * Serves this inbox with a supervised pool of ordinary actors, until the parent or the result is
   * stopped. Returns at once.
   *
   * <p>A message is acknowledged after its handler has returned. If the handler throws, the worker
   * restarts and the message is delivered again after a backoff, to any JVM. So is one whose
   * handler returns with the interrupt flag set. The inbox's settings take the place of the spec's
   * capacity, overflow and attempts. {@link Delivery#current} gives a handler the message's id and
   * count, and a way to reply. A handler that awaits is acknowledged after its last step; one
   * cannot stash a message of the inbox.
   *
   * @throws IllegalArgumentException if the size is below 1, the parent has a child of that name,
   *     or the spec is a batching one
   * @throws IllegalStateException if the parent is stopping or has ended
   * @throws BrokerException if the connection is closed
   */
  public Serving serve(Parent parent, ActorSpec<M> worker, int size) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(worker, "worker must not be null");
    checkArgument(size > 0, "pool size must be at least 1, got %s", size);
    if (connection.isClosed()) {
      throw connection.closedException();
    }
    JobRunner<M> runner =
        new JobRunner<>(
            connection,
            streams,
            spec.codec(),
            spec.retries(),
            size,
            new Delivery.Scopes(connection));
    Serving serving =
        new Serving(ServingTree.start(connection, parent, worker, size, streams.name(), runner));
    owner.accept(serving);
    return serving;
  }

  /**
   * Serves this inbox with a function, whose result is the reply to an ask or a map's item. It runs
   * on the blocking lane, {@code size} calls at a time, and may return null.
   */
  public <R> Serving serve(
      Parent parent, int size, Codec<R> results, Mapper<? super M, ? extends @Nullable R> mapper) {
    checkNotNull(results, "results must not be null");
    checkNotNull(mapper, "mapper must not be null");
    ActorSpec<M> worker =
        ActorSpec.<M>of(
            () -> (message, context) -> Delivery.current().reply(results, mapper.apply(message)));
    return serve(parent, worker.withLane(Lane.blocking()), size);
  }

  /** Returns how many messages are queued or being handled. Waits for the broker. */
  public long size() {
    return streams.count(InboxStreams.Part.INBOX);
  }

  /** Returns the messages that this inbox has given up on. */
  public DeadLetters<M> deadLetters() {
    return new DeadLetters<>(connection, streams, sender, spec.codec());
  }

  /** Returns the name. */
  @Override
  public String toString() {
    return "Inbox[" + streams.name() + "]";
  }
}
