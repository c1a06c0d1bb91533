package dev.understudy.console;

import com.google.common.base.Ascii;
import dev.understudy.actor.Snapshot;
import java.util.Locale;

/** What the user looks for: a part of a path, or the name of a state, in either case. */
final class Filter {
  private final String text;

  Filter(String text) {
    this.text = fold(text.strip());
  }

  static String fold(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  boolean isEmpty() {
    return text.isEmpty();
  }

  boolean matches(String path) {
    return fold(path).contains(text);
  }

  boolean matches(Snapshot.State state) {
    return Ascii.equalsIgnoreCase(state.name(), text);
  }

  /** Looks in a folded path whose first {@code searched} characters hold no match by themselves. */
  boolean matchesEnd(StringBuilder path, int searched) {
    return path.indexOf(text, searched - text.length()) >= 0;
  }
}
