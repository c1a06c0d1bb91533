package dev.understudy.nats.format;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Enums;
import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import dev.understudy.nats.DeadMessage;
import io.nats.client.NUID;
import io.nats.client.impl.Headers;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What is stored beside a codec's bytes, as NATS headers. The manual documents the format and
 * {@code EnvelopeTest} pins it. Readers ignore headers that they do not know, so adding one needs
 * no new version; changing a meaning does.
 *
 * @param id the same on every delivery, and after a replay
 * @param replyTo the caller that waits for an answer, if one does
 * @param expires when that caller stops waiting, if it ever does
 */
public record Envelope(String id, @Nullable String replyTo, @Nullable Instant expires) {
  /** The room that a sender leaves for headers, enough for those of a dead letter. */
  public static final int HEADROOM = 2048;

  private static final String VERSION = "1";
  private static final String FORMAT = "Understudy-Format";
  private static final String ID = "Understudy-Id";
  private static final String REPLY_TO = "Understudy-Reply-To";
  private static final String EXPIRES = "Understudy-Expires";
  private static final String OUTCOME = "Understudy-Outcome";
  private static final String REASON = "Understudy-Reason";
  private static final String DETAIL = "Understudy-Detail";
  private static final String DELIVERIES = "Understudy-Deliveries";
  private static final String DEDUPLICATION_KEY = "Nats-Msg-Id";

  private static final int MAX_DETAIL = 1200;

  /** The most that a stream takes. */
  private static final int MAX_HEADER_BYTES = 65_535;

  private static final CharMatcher TOKEN_LETTER =
      CharMatcher.inRange('A', 'Z')
          .or(CharMatcher.inRange('a', 'z'))
          .or(CharMatcher.inRange('0', '9'))
          .or(CharMatcher.anyOf("_-"))
          .precomputed();

  /** How a call ended. */
  public enum Outcome {
    VALUE,
    NULL,
    FAILURE
  }

  /** What a worker sends back: an encoded value, nothing, or a failure's description in UTF-8. */
  public static final class Answer {
    private final Outcome outcome;
    private final byte[] body;

    public Answer(Outcome outcome, byte[] body) {
      this.outcome = outcome;
      this.body = body;
    }

    public static Answer failure(String description) {
      return new Answer(Outcome.FAILURE, shorten(description, MAX_DETAIL / 3).getBytes(UTF_8));
    }

    public Outcome outcome() {
      return outcome;
    }

    /** Not a copy. */
    public byte[] body() {
      return body;
    }
  }

  public static String newId() {
    return NUID.nextGlobal();
  }

  public static Envelope create() {
    return new Envelope(newId(), null, null);
  }

  /** Throws {@link IllegalArgumentException}, with the reason, for anything but this format. */
  public static Envelope read(@Nullable Headers headers) {
    String version = get(headers, FORMAT);
    checkArgument(version != null, "the message has no %s header", FORMAT);
    checkArgument(
        VERSION.equals(version),
        "the message has format %s, and this version of Understudy reads format %s",
        version,
        VERSION);
    String id = token(headers, ID);
    if (id == null) {
      throw new IllegalArgumentException("the message has no " + ID + " header");
    }
    String expires = get(headers, EXPIRES);
    Long millis = expires == null ? null : Longs.tryParse(expires);
    checkArgument(expires == null || millis != null, "the %s header is not a number", EXPIRES);
    return new Envelope(
        id, token(headers, REPLY_TO), millis == null ? null : Instant.ofEpochMilli(millis));
  }

  public static @Nullable Envelope readIfValid(@Nullable Headers headers) {
    try {
      return read(headers);
    } catch (IllegalArgumentException unreadable) {
      return null;
    }
  }

  public Headers toHeaders() {
    Headers headers = headers(id, id);
    if (replyTo != null) {
      headers.put(REPLY_TO, replyTo);
    }
    if (expires != null) {
      headers.put(EXPIRES, Long.toString(expires.toEpochMilli()));
    }
    return headers;
  }

  /** The headers of the answer to this message. */
  public Headers toAnswer(Outcome outcome) {
    return headers(id, newId()).put(OUTCOME, outcome.name());
  }

  public static Outcome outcome(@Nullable Headers answer) {
    return Outcome.valueOf(String.valueOf(get(answer, OUTCOME)));
  }

  /**
   * The headers of a dead letter. It keeps the original's format, whatever that was, so that a
   * replay does not pass a newer message off as this version's.
   */
  public static Headers toDead(
      @Nullable Headers original,
      String key,
      DeadMessage.Reason reason,
      String detail,
      int deliveries) {
    return carryOver(original, key)
        .put(REASON, reason.name())
        .put(DETAIL, escape(detail))
        .put(DELIVERIES, Integer.toString(deliveries));
  }

  /**
   * Removes headers, the least needed first, until they fit beside the body. Only a sender in
   * another language, or a limit that was lowered, can have left too little room.
   */
  public static Headers fit(Headers headers, long room) {
    long limit = Math.min(room, MAX_HEADER_BYTES);
    List<String> own =
        List.of(DETAIL, EXPIRES, REPLY_TO, DEDUPLICATION_KEY, DELIVERIES, REASON, ID, FORMAT);
    if (headers.serializedLength() > limit) {
      headers.remove(headers.keySet().stream().filter(name -> !own.contains(name)).toList());
    }
    for (String name : own) {
      if (headers.serializedLength() > limit) {
        headers.remove(name);
      }
    }
    return headers;
  }

  /** The headers of a replayed dead letter. Its caller, if it had one, was told of the failure. */
  public static Headers toReplay(@Nullable Headers dead, String key) {
    Headers headers = carryOver(dead, key);
    headers.remove(REASON, DETAIL, DELIVERIES, REPLY_TO, EXPIRES);
    return headers;
  }

  public static String idOrEmpty(@Nullable Headers headers) {
    return Objects.requireNonNullElse(get(headers, ID), "");
  }

  public static DeadMessage.Reason reason(@Nullable Headers dead) {
    return Enums.getIfPresent(DeadMessage.Reason.class, String.valueOf(get(dead, REASON)))
        .or(DeadMessage.Reason.UNREADABLE);
  }

  public static String detail(@Nullable Headers dead) {
    String escaped = Objects.requireNonNullElse(get(dead, DETAIL), "");
    try {
      return URLDecoder.decode(escaped, UTF_8);
    } catch (IllegalArgumentException notEscaped) {
      return escaped;
    }
  }

  public static int deliveries(@Nullable Headers dead) {
    return Objects.requireNonNullElse(Ints.tryParse(String.valueOf(get(dead, DELIVERIES))), 0);
  }

  private static Headers headers(String id, String key) {
    return new Headers().put(DEDUPLICATION_KEY, key).put(FORMAT, VERSION).put(ID, id);
  }

  /** Leaves out the server's own headers: they are orders about the first publish. */
  private static Headers carryOver(@Nullable Headers original, String key) {
    Headers headers = new Headers();
    if (original != null) {
      original.forEach(
          (name, values) -> {
            if (!name.startsWith("Nats-")) {
              headers.put(name, values);
            }
          });
    }
    return headers.put(DEDUPLICATION_KEY, key);
  }

  private static @Nullable String get(@Nullable Headers headers, String name) {
    return headers == null ? null : headers.getFirst(name);
  }

  /** Names and ids end up in subjects and logs, so they must not hold dots, wildcards or spaces. */
  public static boolean isToken(String text) {
    return !text.isEmpty() && text.length() <= 64 && TOKEN_LETTER.matchesAllOf(text);
  }

  private static @Nullable String token(@Nullable Headers headers, String name) {
    String value = get(headers, name);
    checkArgument(value == null || isToken(value), "the %s header is malformed", name);
    return value;
  }

  /** A header holds one line of ASCII. */
  private static String escape(String text) {
    for (int length = MAX_DETAIL; ; length = length * 3 / 4) {
      String escaped = URLEncoder.encode(shorten(text, length), UTF_8);
      if (escaped.length() <= MAX_DETAIL) {
        return escaped;
      }
    }
  }

  private static String shorten(String text, int length) {
    return Ascii.truncate(text, length, "...");
  }
}
