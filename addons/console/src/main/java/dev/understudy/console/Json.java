package dev.understudy.console;

import com.google.common.base.Ascii;
import com.google.gson.JsonObject;
import dev.understudy.actor.Totals;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** How values are written, each within a bounded length. */
final class Json {
  private static final int MAX_TEXT = 1_000;
  private static final int MAX_FRAMES = 30;
  private static final int MAX_DEEP_FRAMES = 300;
  private static final int MAX_CAUSES = 8;

  private Json() {}

  static JsonObject totals(Totals totals) {
    JsonObject json = new JsonObject();
    json.addProperty("handled", totals.handled());
    json.addProperty("failed", totals.failed());
    json.addProperty("deadLettered", totals.deadLettered());
    json.addProperty("restarts", totals.restarts());
    json.addProperty("stalls", totals.stalls());
    return json;
  }

  static String word(Enum<?> constant) {
    return Ascii.toLowerCase(constant.name());
  }

  /** Cuts the middle out of a long text, since a path's end tells as much as its beginning. */
  static String clip(String text) {
    return text.length() <= MAX_TEXT
        ? text
        : text.substring(0, MAX_TEXT / 2) + "…" + text.substring(text.length() - MAX_TEXT / 2);
  }

  static boolean mayBeClipped(String text) {
    return text.length() == MAX_TEXT + 1 && text.charAt(MAX_TEXT / 2) == '…';
  }

  /** Returns an exception's class and text. Its methods are the user's code, and may throw. */
  static String headline(Throwable cause) {
    try {
      return clip(cause.toString());
    } catch (RuntimeException | StackOverflowError e) {
      return cause.getClass().getName() + " (its text could not be read)";
    }
  }

  /** Returns the stack with its causes. Each is shortened by itself, so the root cause is kept. */
  static String stack(Throwable top) {
    StringBuilder text = new StringBuilder();
    try {
      Throwable cause = top;
      for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++) {
        text.append(depth == 0 ? "" : "Caused by: ").append(headline(cause)).append('\n');
        text.append(frames(Arrays.asList(cause.getStackTrace())));
        cause = cause.getCause();
      }
      return text.append(cause == null ? "" : "… and more causes\n").toString();
    } catch (RuntimeException | StackOverflowError e) {
      return text.append("(the rest could not be read)\n").toString();
    }
  }

  static String frames(List<StackTraceElement> stack) {
    return frames(stack, MAX_FRAMES);
  }

  /** Returns more of a single stack, since a driver's frames may stand before the user's first. */
  static String deepFrames(List<StackTraceElement> stack) {
    return frames(stack, MAX_DEEP_FRAMES);
  }

  private static String frames(List<StackTraceElement> stack, int most) {
    String shown =
        stack.stream()
            .limit(most)
            .map(frame -> "  at " + frame + "\n")
            .collect(Collectors.joining());
    return stack.size() <= most ? shown : shown + "  … " + (stack.size() - most) + " more\n";
  }
}
