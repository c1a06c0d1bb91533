package dev.understudy.console;

import com.google.common.base.CharMatcher;
import dev.understudy.actor.Snapshot;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the user looks for: a part of a path, or the name of a state or problem, in either case. */
final class Filter {
  private final String text;
  private final Snapshot.@Nullable State state;
  private final @Nullable Problem problem;

  Filter(String text) {
    this.text = fold(text.strip());
    String word = CharMatcher.anyOf(" -").replaceFrom(this.text, '_');
    state = named(word, Snapshot.State.values());
    problem = named(word, Problem.values());
  }

  private static <E extends Enum<E>> @Nullable E named(String word, E[] constants) {
    return Stream.of(constants).filter(each -> Json.word(each).equals(word)).findAny().orElse(null);
  }

  static String fold(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  boolean isEmpty() {
    return text.isEmpty();
  }

  boolean matchesPath(String path) {
    return fold(path).contains(text);
  }

  /** An event has a path but no state, so the name of a state or problem lets all pass. */
  boolean matchesEvent(String path) {
    return state != null || problem != null || matchesPath(path);
  }

  boolean matchesCondition(Row row) {
    return row.node().state() == state || (problem != null && row.problems().contains(problem));
  }

  /** Looks in a folded path whose first {@code searched} characters hold no match by themselves. */
  boolean matchesEnd(StringBuilder path, int searched) {
    return path.indexOf(text, searched - text.length()) >= 0;
  }
}
