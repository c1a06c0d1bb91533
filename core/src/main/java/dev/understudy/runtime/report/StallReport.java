package dev.understudy.runtime.report;

import dev.understudy.event.Stall;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A stall as listeners get it. */
public record StallReport(
    String path,
    String pathPattern,
    String messageType,
    Duration duration,
    List<StackTraceElement> stack,
    Kind kind,
    String remedy)
    implements Stall {

  /** Returns the stack as lines that follow another. */
  public static String frames(List<StackTraceElement> stack) {
    return stack.stream().map(frame -> "\n\tat " + frame).collect(Collectors.joining());
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%s is %s after %d ms%s. %s",
        path,
        kind.name().toLowerCase(Locale.ROOT),
        duration.toMillis(),
        messageType.isEmpty() ? "" : " in " + messageType,
        remedy);
  }
}
