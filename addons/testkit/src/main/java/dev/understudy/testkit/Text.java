package dev.understudy.testkit;

import com.google.common.base.Ascii;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The pieces of failure messages. Unlike the log, they show what a message holds. */
final class Text {
  private static final int MAX_LINES = 20;
  private static final int MAX_WIDTH = 300;

  private Text() {}

  /** Returns a titled list that begins on a new line, or nothing if there are no items. */
  static <T> String list(String title, List<T> items, Function<? super T, String> show) {
    if (items.isEmpty()) {
      return "";
    }
    StringBuilder text = new StringBuilder("\n").append(title).append(':');
    items.stream().limit(MAX_LINES).forEach(item -> text.append("\n  ").append(show.apply(item)));
    if (items.size() > MAX_LINES) {
      text.append("\n  and ").append(items.size() - MAX_LINES).append(" more");
    }
    return text.toString();
  }

  static String value(Object value) {
    String text;
    try {
      text = String.valueOf(value);
    } catch (RuntimeException e) {
      text = "toString threw " + e.getClass().getName();
    }
    return "<" + Ascii.truncate(text, MAX_WIDTH, "...") + ">";
  }

  static String typed(Object value) {
    return value(value) + " (" + value.getClass().getName() + ")";
  }

  static String of(Failure failure) {
    return failure.path()
        + " failed"
        + failure.message().map(message -> " on " + value(message)).orElse("")
        + " with "
        + value(failure.cause())
        + "; decision: "
        + failure.decision();
  }

  static String of(DeadLetter letter) {
    return value(letter.message()) + " for " + letter.path() + ": " + letter.reason();
  }

  static String of(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .map(frame -> "\n    at " + frame)
        .collect(Collectors.joining("", '"' + thread.getName() + '"', ""));
  }

  static String time(long nanos) {
    boolean seconds = nanos >= TimeUnit.SECONDS.toNanos(1);
    return BigDecimal.valueOf(nanos, seconds ? 9 : 6).stripTrailingZeros().toPlainString()
        + (seconds ? " s" : " ms");
  }
}
