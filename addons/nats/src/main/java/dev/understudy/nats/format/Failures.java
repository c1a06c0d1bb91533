package dev.understudy.nats.format;

/** Puts other people's throwables into words. */
public final class Failures {
  private Failures() {}

  /** Never throws, whatever the throwable's own methods do. */
  public static String describe(Throwable failure) {
    try {
      Throwable cause = failure.getCause();
      return cause == null ? "" + failure : failure + "; caused by " + cause;
    } catch (Throwable unprintable) {
      return failure.getClass().getName();
    }
  }
}
