package dev.understudy.actor;

import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.mailbox.Mailbox;
import org.jspecify.annotations.Nullable;

/** What a sender does when its first try has found the inbox full or closed. */
final class Sending {
  private Sending() {}

  /** Finishes a tell or ask. Returns false if the item became a dead letter. */
  static boolean insist(Inbox<?> inbox, Object item, SendResult firstTry, long deadline) {
    SendResult result = firstTry;
    if (result == SendResult.FULL) {
      Inbox<?> full = inbox.destination();
      result =
          switch (inbox.settings().overflow()) {
            case REJECT -> result;
            case DROP_OLDEST -> displace(inbox, item);
            case BACKPRESSURE -> Backpressure.send(full, item, deadline);
          };
      if (result == SendResult.CLOSED && full != inbox) {
        return insist(inbox, item, inbox.put(item, inbox.settings().capacity()), deadline);
      }
    }
    if (result == SendResult.ACCEPTED) {
      return true;
    }
    DeadLetter.Reason reason = refusal(inbox, result, deadline);
    if (reason == DeadLetter.Reason.EXPIRED && item instanceof Ask<?> ask) {
      ask.expire();
    }
    report(inbox, item, reason, result == SendResult.CLOSED ? whyClosed(inbox.node()) : null);
    return false;
  }

  /** A failure closes the mailbox at once, but the exit waits for the children and onStop. */
  private static @Nullable Throwable whyClosed(Node node) {
    Exit exit = node.exit();
    if (exit != null) {
      return exit.cause;
    }
    return node instanceof Cell<?> cell ? Failures.cause(cell) : null;
  }

  private static DeadLetter.Reason refusal(Inbox<?> inbox, SendResult result, long deadline) {
    if (result == SendResult.CLOSED) {
      return DeadLetter.Reason.CLOSED;
    } else if (inbox.settings().overflow() == Overflow.REJECT) {
      return DeadLetter.Reason.FULL;
    }
    return inbox.node().engine.timers.now() >= deadline
        ? DeadLetter.Reason.EXPIRED
        : DeadLetter.Reason.INTERRUPTED;
  }

  static SendResult offer(Inbox<?> inbox, Object item) {
    SendResult result = inbox.put(item, inbox.settings().capacity());
    return result == SendResult.FULL && inbox.settings().overflow() == Overflow.DROP_OLDEST
        ? displace(inbox, item)
        : result;
  }

  static SendResult offer(Inbox<?> inbox, Object item, long nanos) throws InterruptedException {
    SendResult result = offer(inbox, item);
    if (result != SendResult.FULL || nanos == 0) {
      return result;
    }
    long deadline = inbox.node().engine.timers.after(nanos);
    Inbox<?> full = inbox.destination();
    result = full.gate().await(Gate.Ticket.forOffer(full, item), deadline);
    if (result == SendResult.CLOSED && full != inbox) {
      return offer(inbox, item, Math.max(0, deadline - inbox.node().engine.timers.now()));
    }
    if (result == SendResult.FULL && Thread.interrupted()) {
      throw new InterruptedException("interrupted while waiting for room in " + inbox.path());
    }
    return result;
  }

  private static SendResult displace(Inbox<?> inbox, Object item) {
    for (int tries = 0; ; tries++) {
      Object oldest = inbox.evict();
      SendResult result = inbox.put(item, inbox.settings().capacity());
      if (oldest != null) {
        report(inbox, oldest, DeadLetter.Reason.DROPPED, null);
      }
      if (result != SendResult.FULL) {
        return result;
      }
      Mailbox.pause(tries);
    }
  }

  private static void report(
      Inbox<?> inbox, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    inbox.node().engine.reporter.deadLetter(inbox.node(), item, reason, cause);
  }
}
