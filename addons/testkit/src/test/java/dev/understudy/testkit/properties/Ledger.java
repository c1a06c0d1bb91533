package dev.understudy.testkit.properties;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.Totals;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Follows every letter, and keeps the story of a run and the rules that it broke. */
final class Ledger implements Listener {
  final List<String> story = new ArrayList<>();
  private final List<String> broken = new ArrayList<>();
  private final List<Letter> sent = new ArrayList<>();
  private final Set<Letter> delayed = new LinkedHashSet<>();
  private int pipesWithoutResult;
  private int ids;
  boolean deadlinesUsed;

  void note(String event) {
    story.add(event);
  }

  /** Records rather than throws, since a throw in an actor would pass for one more failure. */
  void require(boolean holds, String rule, Object subject) {
    if (!holds) {
      broken.add(rule + ": " + subject);
      note("BROKEN " + rule + ": " + subject);
    }
  }

  Letter write(Object from, Target to) {
    return new Letter(++ids, from, to);
  }

  Letter sent(Letter letter) {
    sent.add(letter);
    return letter;
  }

  /** Follows the message of a one-shot timer. */
  Letter delayed(Letter letter) {
    delayed.add(letter);
    return letter;
  }

  boolean isDelayed(Letter letter) {
    return delayed.contains(letter);
  }

  /** Checks a letter as a handler begins on it. The reader is whoever keeps an order. */
  void reading(Letter letter, Map<Object, Integer> lastFrom) {
    Target to = letter.to;
    require(letter.fate == null, "a settled letter is not delivered", letter);
    require(++letter.attempts <= to.attempts, "attempts are limited", letter);
    if (to.workers == 1) {
      require(
          to.retry == null || to.retry == letter || to.retry.fate != null,
          "a retry comes first",
          letter);
      to.retry = null;
    }
    if (letter.from != null && letter.attempts == 1) {
      // A key waits while its worker drains, and the other keys of its next worker go on.
      Integer last = lastFrom.put(List.of(letter.from, to.keyed ? letter.key() : 0), letter.id);
      require(last == null || last < letter.id, "one sender's letters arrive in order", letter);
    }
  }

  void noticed(Letter notice) {
    require(notice.about.end.isDone(), "a notice follows the end", notice);
    for (Letter letter : sent) {
      if (letter.from == notice.about && letter.to == notice.to && notice.to.workers == 1) {
        require(letter.fate != null, "a notice follows the letters of the dead", letter);
      }
    }
  }

  void settle(Letter letter, String fate) {
    require(letter.fate == null, "a letter meets one fate", letter);
    letter.fate = fate;
  }

  @Override
  public void onFailure(Failure failure) {
    note(
        failure.path()
            + " failed on "
            + failure.message().orElse("nothing")
            + ": "
            + failure.decision());
    require(failure.cause() instanceof Fault, "only generated faults occur", failure.cause());
    if (failure.message().orElse(null) instanceof Letter letter && letter.arrangedBy == null) {
      if (failure.willRetry()) {
        letter.to.retry = letter;
      } else {
        settle(letter, "failed");
        require(
            letter.attempts == letter.to.attempts
                || failure.decision() == Failure.Decision.STOP
                || failure.decision() == Failure.Decision.ESCALATE,
            "a letter gets all its attempts",
            letter);
      }
    } else if (failure.message().orElse(null) instanceof Letter letter
        && isDelayed(letter)
        && !failure.willRetry()) {
      settle(letter, "failed");
    }
  }

  @Override
  public void onDeadLetter(DeadLetter dead) {
    if (!(dead.message() instanceof Letter letter)) {
      require(dead.wasPending(), "only a pipe with no result is reported without it", dead);
      pipesWithoutResult++;
      return;
    }
    require(dead.wasPending() == isDelayed(letter), "a timer's message was pending", letter);
    note(letter + " is dead: " + dead.reason());
    settle(letter, "dead");
    boolean justified =
        switch (dead.reason()) {
          case CLOSED -> true;
          case FULL -> letter.to.overflow == Overflow.REJECT;
          case DROPPED -> letter.to.overflow == Overflow.DROP_OLDEST;
          case EXPIRED, CANCELLED -> letter.reply != null;
          case ENDED -> !letter.to.durable || letter.piped || isDelayed(letter);
          case DEADLINE -> deadlinesUsed;
          case RESTARTED -> letter.from == null;
          case INTERRUPTED, HARD_LIMIT -> false;
        };
    require(justified, "a dead letter has its reason, here " + dead.reason(), letter);
  }

  /** Checks that nothing is under way. */
  void requireSettled() {
    for (Letter letter : sent) {
      require(letter.fate != null || letter.piped, "no letter is left waiting", letter);
      require(letter.answer == null || letter.answer.isDone(), "no ask is left open", letter);
    }
    delayed.forEach(letter -> require(letter.fate != null, "no timer's message vanishes", letter));
    require(count(sent, null) == pipesWithoutResult, "no pipe is left waiting", pipesWithoutResult);
  }

  void requireBalanced(Totals totals) {
    requireSettled();
    List<Long> counted = List.of(totals.handled(), totals.failed(), totals.deadLettered());
    List<Long> seen =
        List.of(
            count(sent, "handled"),
            count(sent, "failed"),
            count(sent, "dead") + count(delayed, "dead") + pipesWithoutResult);
    require(seen.equals(counted), "the totals match the letters", seen + " but " + totals);
  }

  private static long count(Collection<Letter> letters, String fate) {
    return letters.stream().filter(letter -> Objects.equals(fate, letter.fate)).count();
  }

  void assertUnbroken() {
    assertTrue(broken.isEmpty(), () -> broken.get(0) + "\n" + String.join("\n", story) + "\n");
  }
}
