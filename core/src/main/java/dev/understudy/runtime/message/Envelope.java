package dev.understudy.runtime.message;

import dev.understudy.runtime.waiting.Participant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A mailbox item that is more than a bare message. */
public abstract class Envelope {
  /** What the propagators captured; written before the envelope is sent. */
  private @Nullable Object @Nullable [] context;

  /** Returns the message in an item, for reports. */
  public static Object messageOf(Object item) {
    return item instanceof Envelope envelope ? envelope.message() : item;
  }

  /** Returns whether an item counts as sent. */
  public static boolean isInLedger(Object item) {
    return !(item instanceof Envelope envelope) || envelope.isInLedger();
  }

  /** Returns what to report for an item that the handler has seen and will not see again. */
  public static Object unretried(Object item) {
    return item instanceof Envelope envelope ? envelope.unretried() : item;
  }

  /** Returns true if {@link #admit} is going to refuse this, so that no call need wait for it. */
  public boolean isWithdrawn() {
    return false;
  }

  /** Returns what stands for this in a stash, or null if nothing need be kept. */
  public @Nullable Envelope setAside() {
    return this;
  }

  /** Returns the mailbox items that one call handles: this one, or a batch's. */
  public List<?> parts() {
    return List.of(this);
  }

  /**
   * Returns whether the handler should get this, and reports it if it is a dead letter instead.
   * Asked before each attempt.
   */
  public boolean admit(Participant actor, boolean isRetry) {
    return true;
  }

  /** Returns the message for the handler. Runs inside the call, so it may run user code. */
  public Object open() {
    return message();
  }

  /** Returns the message for reports. Never throws. */
  public abstract Object message();

  /** Returns the message's class name without running user code. */
  public String type() {
    return message().getClass().getName();
  }

  public boolean isInLedger() {
    return true;
  }

  /** Returns whether a further attempt may go to the actor's next instance. */
  public boolean outlivesInstance() {
    return true;
  }

  /** Returns what to report if a further attempt was due and is never made. */
  public Envelope unretried() {
    return this;
  }

  /** The wait for room has outlasted the send's timeout. The dead letter follows. */
  public void expire() {}

  /** Sets or drops what the propagators captured. */
  public final void setContext(@Nullable Object @Nullable [] captured) {
    context = captured;
  }

  /** Has this travel in the other's context. */
  protected final void shareContextOf(Envelope other) {
    context = other.context;
  }

  final @Nullable Object @Nullable [] context() {
    return context;
  }

  /** The handler has returned. */
  public void handled() {}

  /** The message will not be handled, or its last attempt has thrown. */
  public void lost(String why, @Nullable Throwable cause) {}

  /** A bare message that needs an envelope only for its context. */
  public static final class Letter extends Envelope {
    private final Object message;

    public Letter(Object message) {
      this.message = message;
    }

    @Override
    public Object message() {
      return message;
    }
  }

  /** Stands in a report for what a timer or a pipe had yet to deliver. It is never queued. */
  public static final class Pending extends Envelope {
    private final Object message;

    public Pending(Object message) {
      this.message = message;
    }

    @Override
    public Object message() {
      return message;
    }
  }

  /** What a call into a hook is about. */
  public enum Hook {
    START("onStart"),
    STOP("onStop");

    private final String method;

    Hook(String method) {
      this.method = method;
    }

    /** Returns the name of the method. */
    public String method() {
      return method;
    }
  }
}
