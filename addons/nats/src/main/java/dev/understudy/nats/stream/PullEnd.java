package dev.understudy.nats.stream;

import com.google.common.base.Ascii;

/** What the status means with which the server ends a pull. */
public enum PullEnd {
  /** Its time or its bytes have run out. */
  ORDINARY,
  /** The next message is larger than the bytes that it had left. */
  TOO_LARGE,
  /** The consumer is gone, or on its way to another server. */
  MOVED,
  /** The consumer's limit of waiting pulls is reached. */
  CROWDED,
  /** It breaks a limit or a rule of the consumer, or the status is unknown. */
  REFUSED;

  public static PullEnd of(int code, String words) {
    return switch (code) {
      case 404, 408 -> ORDINARY;
      case 503 -> MOVED;
      case 409 ->
          switch (Ascii.toLowerCase(words)) {
            case "batch completed" -> ORDINARY;
            case "message size exceeds maxbytes" -> TOO_LARGE;
            case "consumer deleted", "leadership change", "server shutdown" -> MOVED;
            case "exceeded maxwaiting" -> CROWDED;
            default -> REFUSED;
          };
      default -> REFUSED;
    };
  }
}
