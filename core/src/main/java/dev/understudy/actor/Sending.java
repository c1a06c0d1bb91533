package dev.understudy.actor;

import com.google.common.math.IntMath;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.waiting.Party;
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
            case BACKPRESSURE -> press(full, item, deadline);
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

  private static SendResult press(Inbox<?> inbox, Object item, long deadline) {
    if (Party.current() instanceof Cell<?> sender) {
      SendResult result = overdraw(inbox, item, sender);
      if (result == SendResult.ACCEPTED && sender != inbox) {
        sender.debts().owe(inbox);
      }
      return result;
    }
    Gate.Ticket ticket = Gate.Ticket.forTell(inbox, item);
    SendResult result = inbox.gate().await(ticket, deadline);
    return result == SendResult.FULL && ticket.released() != null
        ? overdraw(inbox, item, Thread.currentThread().getName())
        : result;
  }

  private static SendResult overdraw(Inbox<?> inbox, Object item, Object sender) {
    int hardLimit = inbox.node().engine.hardLimit;
    SendResult result =
        inbox.put(item, IntMath.saturatedAdd(inbox.settings().capacity(), hardLimit));
    if (result == SendResult.FULL) {
      report(inbox, item, DeadLetter.Reason.HARD_LIMIT, null);
      throw new IllegalStateException(
          String.format(
              "%s cannot send to %s, which is %s messages past its capacity; the sender cannot be"
                  + " made to wait, as in a cycle, so send fewer or raise Builder.hardLimit",
              sender, inbox.path(), hardLimit));
    }
    return result;
  }

  private static void report(
      Inbox<?> inbox, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    inbox.node().engine.reporter.deadLetter(inbox.node(), item, reason, cause);
  }
}
