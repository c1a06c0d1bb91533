package dev.understudy.runtime.api;

import dev.understudy.actor.Exit;
import org.jspecify.annotations.Nullable;

/** Makes and reads exits. */
public final class Exits {
  /** The exit of an orderly stop. */
  public static final Exit STOPPED = of(Exit.Reason.STOPPED, null);

  /** The exit of an actor that was stopped for being idle. */
  public static final Exit PASSIVATED = of(Exit.Reason.PASSIVATED, null);

  private Exits() {}

  /** Returns an exit. */
  public static Exit of(Exit.Reason reason, @Nullable Throwable cause) {
    return ApiAccess.get().exit(reason, cause);
  }

  /** Returns the exit of something that was ended without draining. */
  public static Exit forced(boolean expired, @Nullable Throwable cause) {
    Exit.Reason inTime = cause == null ? Exit.Reason.STOPPED : Exit.Reason.FAILED;
    return of(expired ? Exit.Reason.DEADLINE : inTime, cause);
  }

  /** Returns the exception that led to the exit, if one did. */
  public static @Nullable Throwable causeOf(Exit exit) {
    return exit.failure().orElse(null);
  }
}
