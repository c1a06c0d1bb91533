package dev.understudy.testkit;

import com.google.common.collect.Sets;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** The failures and dead letters that a test has not accounted for. Guarded by this lock. */
final class Incidents implements Listener {
  private final Deque<Failure> failures = new ArrayDeque<>();
  private final Deque<DeadLetter> letters = new ArrayDeque<>();
  private final Set<Throwable> injected = Sets.newIdentityHashSet();
  private boolean failuresAllowed;
  private boolean lettersAllowed;

  @Override
  public synchronized void onFailure(Failure failure) {
    failures.add(failure);
  }

  @Override
  public synchronized void onDeadLetter(DeadLetter letter) {
    letters.add(letter);
  }

  synchronized void allow(Throwable cause) {
    injected.add(cause);
  }

  synchronized void allowFailures() {
    failuresAllowed = true;
  }

  synchronized void allowDeadLetters() {
    lettersAllowed = true;
  }

  synchronized Optional<Failure> takeFailure(Class<? extends Throwable> type) {
    return take(failures, failure -> type.isInstance(failure.cause()));
  }

  synchronized Optional<DeadLetter> takeDeadLetter(DeadLetter.Reason reason) {
    return take(letters, letter -> letter.reason() == reason);
  }

  private static <E> Optional<E> take(Deque<E> events, Predicate<E> wanted) {
    Optional<E> found = events.stream().filter(wanted).findFirst();
    found.ifPresent(events::removeFirstOccurrence);
    return found;
  }

  synchronized List<Failure> unexpectedFailures() {
    return failures.stream()
        .filter(failure -> !failuresAllowed && !injected.contains(failure.cause()))
        .toList();
  }

  synchronized List<DeadLetter> unexpectedDeadLetters() {
    // A test may well end, or restart an actor, with a timer set or a pipe open.
    return letters.stream().filter(letter -> !lettersAllowed && !letter.wasPending()).toList();
  }

  /** Lists all that no expectation has taken, allowed or not. */
  String describe() {
    List<Failure> failed;
    List<DeadLetter> lost;
    synchronized (this) {
      failed = List.copyOf(failures);
      lost = List.copyOf(letters);
    }
    return Text.list("Failures", failed, Text::of) + Text.list("Dead letters", lost, Text::of);
  }
}
