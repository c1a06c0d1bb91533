package dev.understudy.runtime.report;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.spi.Bystander;

/** The kinds of event. A listener takes a kind by overriding its method. */
enum EventKind {
  FAILURE("onFailure", Failure.class),
  DEAD_LETTER("onDeadLetter", DeadLetter.class),
  STALL("onStall", Stall.class);

  @SuppressWarnings("ImmutableEnumChecker") // a cache of what never changes
  private final ClassValue<Boolean> overridden;

  EventKind(String method, Class<?> event) {
    overridden =
        new ClassValue<>() {
          @Override
          protected Boolean computeValue(Class<?> type) {
            try {
              return type.getMethod(method, event).getDeclaringClass() != Listener.class;
            } catch (NoSuchMethodException | LinkageError unreadable) {
              return false; // an event had better be seen twice than not at all
            }
          }
        };
  }

  boolean isTakenBy(Listener listener) {
    return !(listener instanceof Bystander) && overridden.get(listener.getClass());
  }
}
