package dev.understudy.spi;

/** A message with a future of its own, which must not be left pending. */
public interface Job {
  /** Called when the message is dead-lettered or its handler is abandoned. */
  void lost(Throwable cause);
}
