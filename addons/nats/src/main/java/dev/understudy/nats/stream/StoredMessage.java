package dev.understudy.nats.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.RawHeaders;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.api.ApiResponse;
import io.nats.client.impl.Headers;
import io.nats.client.support.JsonValue;
import io.nats.client.support.JsonValueUtils;
import java.time.Instant;
import java.util.Base64;
import java.util.Optional;

/**
 * A message as it is read from its stream, without a consumer. jnats's own reading throws at
 * headers that it does not like.
 */
public final class StoredMessage {
  private static final int MESSAGE_NOT_FOUND = 10037;

  private final String subject;
  private final long sequence;
  private final Instant time;
  private final Headers headers;
  private final byte[] body;

  private StoredMessage(JsonValue json) {
    this.subject = JsonValueUtils.readString(json, "subject", "");
    this.sequence = JsonValueUtils.readLong(json, "seq", 0);
    this.time = Instant.parse(JsonValueUtils.readString(json, "time", ""));
    this.headers = RawHeaders.read(bytes(json, "hdrs"));
    this.body = bytes(json, "data");
  }

  private static byte[] bytes(JsonValue json, String field) {
    return Base64.getDecoder().decode(JsonValueUtils.readString(json, field, ""));
  }

  public static Optional<StoredMessage> at(
      BrokerConnection connection, String stream, long sequence) {
    return get(connection, stream, "{\"seq\":" + sequence + "}");
  }

  /** The first one on the subject, from this sequence number on. */
  public static Optional<StoredMessage> from(
      BrokerConnection connection, String stream, String subject, long sequence) {
    return get(
        connection, stream, "{\"seq\":" + sequence + ",\"next_by_subj\":\"" + subject + "\"}");
  }

  public static Optional<StoredMessage> last(
      BrokerConnection connection, String stream, String subject) {
    return get(connection, stream, "{\"last_by_subj\":\"" + subject + "\"}");
  }

  private static Optional<StoredMessage> get(
      BrokerConnection connection, String stream, String query) {
    return connection.find(
        "read a message of " + stream,
        MESSAGE_NOT_FOUND,
        js ->
            new Response(
                    connection.exchange("$JS.API.STREAM.MSG.GET." + stream, query.getBytes(UTF_8)))
                .message());
  }

  private static final class Response extends ApiResponse<Response> {
    Response(Message answer) {
      super(answer);
    }

    StoredMessage message() throws JetStreamApiException {
      throwOnHasError();
      return new StoredMessage(JsonValueUtils.readObject(jv, "message"));
    }
  }

  public String subject() {
    return subject;
  }

  public long sequence() {
    return sequence;
  }

  public Instant time() {
    return time;
  }

  public Headers headers() {
    return headers;
  }

  /** Not a copy. */
  public byte[] body() {
    return body;
  }
}
