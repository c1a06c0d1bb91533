package dev.understudy.console;

/** A request's parameters make no sense. The message is for whoever sent it. */
final class BadRequest extends Exception {
  private static final long serialVersionUID = 1;

  BadRequest(String message) {
    super(message);
  }
}
