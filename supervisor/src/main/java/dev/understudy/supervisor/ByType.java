package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One setting of a policy: a rule for each of some types of exception, and one for the others.
 *
 * @param <R> the type of the rules
 */
record ByType<R>(@Nullable R otherwise, ImmutableMap<Class<?>, R> rules) {
  static <R> ByType<R> none() {
    return new ByType<>(null, ImmutableMap.of());
  }

  ByType<R> withOtherwise(@Nullable R rule) {
    return new ByType<>(rule, rules);
  }

  ByType<R> with(Class<? extends Throwable> type, R rule) {
    checkNotNull(type, "the exception type must not be null");
    return new ByType<>(
        otherwise,
        ImmutableMap.<Class<?>, R>builder().putAll(rules).put(type, rule).buildKeepingLast());
  }

  /** Returns the rule of the exception's nearest class. */
  @Nullable R of(Throwable cause) {
    Class<?> type = rules.isEmpty() ? null : cause.getClass();
    for (; type != null; type = type.getSuperclass()) {
      R rule = rules.get(type);
      if (rule != null) {
        return rule;
      }
    }
    return otherwise;
  }

  /** Returns each rule in words. */
  Stream<String> describe() {
    return Stream.concat(
        Stream.ofNullable(otherwise).map(String::valueOf),
        rules.entrySet().stream().map(e -> e.getValue() + " on " + e.getKey().getSimpleName()));
  }
}
