package dev.understudy.actor;

import org.jspecify.annotations.Nullable;

/** A mailbox item that is more than a bare message. */
abstract class Envelope {
  /** What the propagators captured; written before the envelope is sent. */
  @Nullable Object @Nullable [] context;

  /** Returns the message in an item, for reports. */
  static Object messageOf(Object item) {
    return item instanceof Envelope envelope ? envelope.message() : item;
  }

  /** Returns whether an item counts as sent. */
  static boolean isInLedger(Object item) {
    return !(item instanceof Envelope envelope) || envelope.isInLedger();
  }

  /**
   * Returns whether the handler should get this, and reports it if it is a dead letter instead.
   * Asked before each attempt.
   */
  boolean admit(ActorCell<?> cell) {
    return true;
  }

  /** Returns the message for the handler. Runs inside the call, so it may run user code. */
  Object open() {
    return message();
  }

  /** Returns the message for reports. Never throws. */
  abstract Object message();

  /** Returns the message's class name without running user code. */
  String type() {
    return message().getClass().getName();
  }

  boolean isInLedger() {
    return true;
  }

  /** Returns whether a further attempt may go to the actor's next instance. */
  boolean outlivesInstance() {
    return true;
  }

  /** Returns what to report if a further attempt was due and is never made. */
  Envelope unretried() {
    return this;
  }

  /** The handler has returned. */
  void handled() {}

  /** The message will not be handled, or its last attempt has thrown. */
  void lost(String why, @Nullable Throwable cause) {}

  /** A bare message that needs an envelope only for its context. */
  static final class Letter extends Envelope {
    private final Object message;

    Letter(Object message) {
      this.message = message;
    }

    @Override
    Object message() {
      return message;
    }
  }

  /** Stands in a report for what a timer or a pipe had yet to deliver. It is never queued. */
  static final class Pending extends Envelope {
    private final Object message;

    Pending(Object message) {
      this.message = message;
    }

    @Override
    Object message() {
      return message;
    }
  }

  /** What a call into a hook is about. */
  enum Hook {
    START("onStart"),
    STOP("onStop");

    final String method;

    Hook(String method) {
      this.method = method;
    }
  }
}
