package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Utf8;
import java.util.regex.Pattern;

/** The rules for text that is stored. What one database would refuse or alter, all refuse. */
public final class Names {
  private static final Pattern KIND = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,99}");
  private static final int LONGEST_ERROR = 2_000;

  private Names() {}

  public static String kind(String name) {
    checkNotNull(name, "a kind's name must not be null");
    checkArgument(
        KIND.matcher(name).matches(),
        "a kind's name must be up to 100 ASCII letters, digits, dots, dashes and underscores, and"
            + " begin with a letter or digit, got \"%s\"",
        printable(name, 120));
    return name;
  }

  public static String key(String key) {
    return check(key, "a key", 1_000);
  }

  public static String messageId(String id) {
    checkArgument(!check(id, "a message id", 500).isEmpty(), "a message id must not be empty");
    return id;
  }

  public static String timer(String name) {
    return check(name, "a timer's name", 500);
  }

  public static String schema(String name) {
    checkArgument(!check(name, "a schema's name", 63).isEmpty(), "a schema needs a name");
    return name;
  }

  /** Returns the text of an exception and its causes, cut and cleaned so that it can be stored. */
  public static String error(Throwable failure) {
    StringBuilder text = new StringBuilder();
    Throwable next = failure;
    for (int depth = 0; next != null && depth < 5; depth++, next = next.getCause()) {
      text.append(depth == 0 ? "" : "; caused by ").append(describe(next));
    }
    return printable(text.toString(), LONGEST_ERROR);
  }

  private static String describe(Throwable failure) {
    try {
      return failure.toString();
    } catch (RuntimeException brokenMessage) {
      return failure.getClass().getName();
    }
  }

  private static String check(String text, String what, int maxBytes) {
    checkNotNull(text, "%s must not be null", what);
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      if (!isStorable(point)) {
        throw new IllegalArgumentException(
            "%s cannot be stored with %s, which \"%s\" has at index %s"
                .formatted(
                    what, point == 0 ? "a NUL" : "a lone surrogate", printable(text, 60), i));
      }
      i += Character.charCount(point);
    }
    int bytes = Utf8.encodedLength(text);
    if (bytes > maxBytes) {
      throw new IllegalArgumentException(
          "%s may have %s bytes of UTF-8, and \"%s\" has %s"
              .formatted(what, maxBytes, printable(text, 60), bytes));
    }
    return text;
  }

  private static boolean isStorable(int point) {
    return point != 0 && (point < Character.MIN_SURROGATE || point > Character.MAX_SURROGATE);
  }

  private static String printable(String text, int most) {
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .limit(most)
        .forEach(point -> shown.appendCodePoint(isStorable(point) ? point : 0xFFFD));
    return shown.length() < text.length() ? shown + "..." : shown.toString();
  }
}
