package dev.understudy.runtime.send;

import dev.understudy.actor.Exit;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.tree.Node;
import org.jspecify.annotations.Nullable;

/** What a sender does when its first try has found the mailbox full or closed. */
public final class Sending {
  private Sending() {}

  /** Finishes a tell or ask. Returns false if the item became a dead letter. */
  public static boolean insist(
      Destination target, Object item, SendResult firstTry, long deadline) {
    SendResult result = firstTry;
    if (result == SendResult.FULL) {
      Destination full = target.reached();
      result =
          switch (target.overflow()) {
            case REJECT -> result;
            case DROP_OLDEST -> displace(target, item);
            case BACKPRESSURE -> Backpressure.send(full, item, deadline);
          };
      if (result == SendResult.CLOSED && full != target) {
        return insist(target, item, target.put(item, target.capacity()), deadline);
      }
    }
    if (result == SendResult.ACCEPTED) {
      return true;
    }
    DeadLetter.Reason reason = refusal(target, result, deadline);
    if (reason == DeadLetter.Reason.EXPIRED && item instanceof Envelope envelope) {
      envelope.expire();
    }
    report(target, item, reason, result == SendResult.CLOSED ? whyClosed(target.node()) : null);
    return false;
  }

  /** A failure closes the mailbox at once, but the exit waits for the children and onStop. */
  private static @Nullable Throwable whyClosed(Node node) {
    Exit exit = node.exit();
    if (exit != null) {
      return Exits.causeOf(exit);
    }
    return node.failure();
  }

  private static DeadLetter.Reason refusal(Destination target, SendResult result, long deadline) {
    if (result == SendResult.CLOSED) {
      return DeadLetter.Reason.CLOSED;
    } else if (target.overflow() == Overflow.REJECT) {
      return DeadLetter.Reason.FULL;
    }
    return target.node().services().timers().now() >= deadline
        ? DeadLetter.Reason.EXPIRED
        : DeadLetter.Reason.INTERRUPTED;
  }

  public static SendResult offer(Destination target, Object item) {
    SendResult result = target.put(item, target.capacity());
    return result == SendResult.FULL && target.overflow() == Overflow.DROP_OLDEST
        ? displace(target, item)
        : result;
  }

  public static SendResult offer(Destination target, Object item, long nanos)
      throws InterruptedException {
    SendResult result = offer(target, item);
    if (result != SendResult.FULL || nanos == 0) {
      return result;
    }
    long deadline = target.node().services().timers().after(nanos);
    Destination full = target.reached();
    result = full.waitingSenders().await(RoomWait.forOffer(full, item), deadline);
    if (result == SendResult.CLOSED && full != target) {
      return offer(target, item, Math.max(0, deadline - target.node().services().timers().now()));
    }
    if (result == SendResult.FULL && Thread.interrupted()) {
      throw new InterruptedException("interrupted while waiting for room in " + target.path());
    }
    return result;
  }

  private static SendResult displace(Destination target, Object item) {
    for (int tries = 0; ; tries++) {
      Object oldest = target.evict();
      SendResult result = target.put(item, target.capacity());
      if (oldest != null) {
        report(target, oldest, DeadLetter.Reason.DROPPED, null);
      }
      if (result != SendResult.FULL) {
        return result;
      }
      Mailbox.pause(tries);
    }
  }

  private static void report(
      Destination target, Object item, DeadLetter.Reason reason, @Nullable Throwable cause) {
    target.node().services().reporter().deadLetter(target.subject(), item, reason, cause);
  }
}
