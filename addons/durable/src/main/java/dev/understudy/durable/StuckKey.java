package dev.understudy.durable;

/** A key whose next message has failed, so that its mail waits. Not for users to implement. */
public interface StuckKey {
  /** Returns the name of the kind. */
  String kind();

  /** Returns the key. */
  String key();

  /** Returns how often the handler has thrown on the message. */
  int attempts();

  /** Returns whether the key waits for {@link Durable#retry(StuckKey)}, and not for a backoff. */
  boolean isParked();

  /** Returns the text of the last failure. */
  String error();
}
