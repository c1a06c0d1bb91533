package dev.understudy.nats.connection;

import com.google.common.base.Throwables;
import io.nats.client.JetStreamApiException;

/** What a failed request to the broker means for trying it again. */
public enum Refusal {
  /** No answer, or one such as a cluster gives while it elects a leader. */
  TEMPORARY,
  /** The stream is at a limit of its own. */
  STREAM_FULL,
  /** The server or the account is at its limit of storage, so that every stream refuses. */
  STORE_FULL,
  /** It takes an operator to change the answer. */
  LASTING;

  public static Refusal of(Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof JetStreamApiException answer) {
        return ofAnswer(answer);
      } else if (cause instanceof Denials.Denied || cause instanceof IllegalArgumentException) {
        return LASTING;
      }
    }
    return TEMPORARY;
  }

  /** The numbers are those of the server's {@code errors.json}. */
  private static Refusal ofAnswer(JetStreamApiException answer) {
    return switch (answer.getApiErrorCode()) {
      // The account's limits, the server's limits, no room to place a stream.
      case 10002, 10023, 10047 -> STORE_FULL;
      // Incomplete results, unavailable, not the leader, stream offline, consumer offline, the same
      // id still being stored.
      case 10004, 10008, 10009, 10118, 10119, 10158 -> TEMPORARY;
      // The store's own error, told apart by its words only.
      case 10077 ->
          answer.getErrorDescription().matches("maximum (messages|bytes).*")
              ? STREAM_FULL
              : LASTING;
      default -> answer.getErrorCode() == 429 ? TEMPORARY : LASTING;
    };
  }
}
