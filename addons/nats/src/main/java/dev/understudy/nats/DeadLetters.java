package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;

import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.stream.InboxSender;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Part;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.Reserve;
import dev.understudy.nats.stream.StoredMessage;
import io.nats.client.impl.Headers;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An inbox's dead-letter stream. A message stays there until it is replayed or discarded. Safe for
 * any thread. Each method waits for the broker, and throws {@link BrokerException} without it.
 *
 * @param <M> the type of the inbox's messages
 */
public final class DeadLetters<M> {
  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final InboxSender sender;
  private final Codec<M> codec;
  private final String stream;

  DeadLetters(
      BrokerConnection connection, InboxStreams streams, InboxSender sender, Codec<M> codec) {
    this.connection = connection;
    this.streams = streams;
    this.sender = sender;
    this.codec = codec;
    this.stream = streams.stream(Part.DEAD);
  }

  /** Returns how many there are. */
  public long size() {
    return streams.count(Part.DEAD);
  }

  /**
   * Lists them, oldest first, fetching each as the stream reaches it. Those that arrive after this
   * call are left out, so replaying the whole list ends even if the messages fail again.
   */
  public Stream<DeadMessage<M>> list() {
    long last = connection.acrossElections(() -> streams.state(Part.DEAD)).getLastSequence();
    return Stream.iterate(
            from(1),
            next -> next.isPresent() && next.get().sequence() <= last,
            previous -> from(previous.orElseThrow().sequence() + 1))
        .map(Optional::orElseThrow);
  }

  private Optional<DeadMessage<M>> from(long sequence) {
    return connection
        .acrossElections(
            () -> StoredMessage.from(connection, stream, streams.subject(Part.DEAD), sequence))
        .map(stored -> new DeadMessage<>(stored, codec));
  }

  /**
   * Puts a message back in the inbox under its old id, with a fresh delivery count, and then
   * removes it from here. Waits for room as {@link Inbox#tell} does. An ask is replayed as a tell.
   *
   * @return false if it had already been replayed or discarded
   */
  public boolean replay(DeadMessage<M> message) {
    if (!holds(message)) {
      return false;
    }
    // The same key each time, so that the broker drops the copy if two replays race.
    String key = "replay-" + message.sequence() + "-" + message.time().toEpochMilli();
    byte[] body = message.bytes();
    Headers headers =
        Envelope.fit(
            Envelope.toReplay(message.headers(), key),
            connection.client().getMaxPayload() - body.length);
    Publication publication = sender.send(headers, body, Publication.FOREVER);
    try {
      try {
        connection.await(publication.stored());
      } catch (BrokerException e) {
        if (Refusal.of(e) != Refusal.STORE_FULL) {
          throw e;
        }
        connection.await(
            new Reserve(connection, streams).spendOn(streams.inboxSubject(), headers, body));
      }
    } catch (InterruptedException e) {
      publication.abandon();
      throw connection.interrupted("interrupted while replaying " + message, e);
    }
    return discard(message);
  }

  /**
   * Removes a message for good.
   *
   * @return false if it had already been replayed or discarded
   */
  public boolean discard(DeadMessage<M> message) {
    if (!holds(message)) {
      return false;
    }
    try {
      return connection.request(
          "remove " + message, js -> js.deleteMessage(stream, message.sequence(), false));
    } catch (BrokerException e) {
      // Servers differ in how they report a message that is already gone.
      if (holds(message)) {
        throw e;
      }
      return false;
    }
  }

  /** The time tells it from a later letter that has its number, in an inbox that was made anew. */
  private boolean holds(DeadMessage<M> message) {
    checkOurs(message);
    return connection
        .acrossElections(() -> StoredMessage.at(connection, stream, message.sequence()))
        .filter(stored -> stored.time().equals(message.time()))
        .isPresent();
  }

  private void checkOurs(DeadMessage<M> message) {
    checkArgument(
        streams.subject(Part.DEAD).equals(message.subject()),
        "%s is not a dead letter of inbox \"%s\"",
        message,
        streams.name());
  }
}
