package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkNotNull;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.durable.DurableException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What a handled message leaves for its asker: a reply, a failure, or nothing. */
public final class Answers {
  private static final byte REPLY = '=';
  private static final byte FAILURE = '!';
  private static final byte NONE = '-';

  private Answers() {}

  public static byte[] none() {
    return new byte[] {NONE};
  }

  public static byte[] reply(Object value) {
    checkNotNull(value, "a reply must not be null; for an ask of Void, do not reply");
    return tagged(REPLY, Bodies.encode(Json.REPLIES, value, "the reply"));
  }

  public static byte[] failure(String why) {
    return tagged(FAILURE, why.getBytes(UTF_8));
  }

  /** Returns the reply, or throws a {@link DurableException} that says why there is none. */
  public static <R> @Nullable R read(byte[] answer, Class<R> type, String address) {
    byte[] body = Arrays.copyOfRange(answer, 1, answer.length);
    if (answer[0] == FAILURE) {
      throw new DurableException("the ask to " + address + " failed: " + new String(body, UTF_8));
    }
    if (type == Void.class || type == void.class) {
      return null;
    }
    if (answer[0] == NONE) {
      throw new DurableException(
          address + " handled the message without a reply; to wait for that alone, ask for Void");
    }
    try {
      return Json.readReply(body, type);
    } catch (RuntimeException e) {
      throw new DurableException(
          address + " handled the message, but its reply is no " + type.getName(), e);
    }
  }

  private static byte[] tagged(byte tag, byte[] body) {
    byte[] answer = new byte[body.length + 1];
    answer[0] = tag;
    System.arraycopy(body, 0, answer, 1, body.length);
    return answer;
  }
}
