package dev.understudy.actor;

/** What came of an {@link Sink#offer offer}. The caller keeps a message that was not accepted. */
public enum SendResult {
  /** The message is queued. */
  ACCEPTED,
  /** There was no room. */
  FULL,
  /** Nothing more is accepted, now or later. */
  CLOSED
}
