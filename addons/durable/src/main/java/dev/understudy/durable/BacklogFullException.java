package dev.understudy.durable;

/** A send in a transaction found no room. It sent nothing, and the transaction is still usable. */
public final class BacklogFullException extends DurableException {
  private static final long serialVersionUID = 1;

  /** Makes an exception. */
  public BacklogFullException(String message) {
    super(message);
  }
}
