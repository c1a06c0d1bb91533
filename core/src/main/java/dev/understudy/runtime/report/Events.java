package dev.understudy.runtime.report;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.message.Envelope;
import java.util.Optional;

/** The events that listeners get. Their text never shows a message's contents. */
final class Events {
  private Events() {}

  record Failed(
      Subject node,
      Throwable cause,
      Optional<Object> message,
      String type,
      Decision decision,
      boolean willRetry)
      implements Failure {
    @Override
    public String path() {
      return node.path();
    }

    @Override
    public String pathPattern() {
      return node.pathPattern();
    }

    @Override
    public String toString() {
      return path()
          + " failed"
          + (type.isEmpty() ? "" : " on a " + type)
          + " with "
          + cause.getClass().getName()
          + "; decision: "
          + decision
          + (willRetry ? ", and the message is kept for another attempt" : "");
    }
  }

  static Undelivered undelivered(Subject node, Object item, DeadLetter.Reason reason) {
    return new Undelivered(
        node, Envelope.messageOf(item), reason, item instanceof Envelope.Pending);
  }

  record Undelivered(Subject node, Object message, Reason reason, boolean wasPending)
      implements DeadLetter {
    @Override
    public String path() {
      return node.path();
    }

    @Override
    public String pathPattern() {
      return node.pathPattern();
    }

    String why() {
      return switch (reason) {
        case CLOSED -> "the mailbox is closed";
        case FULL -> "the mailbox is full";
        case DROPPED -> "it was dropped from a full mailbox";
        case INTERRUPTED -> "the sender was interrupted while waiting for room";
        case EXPIRED -> "its timeout passed";
        case CANCELLED -> "it was cancelled";
        case HARD_LIMIT -> "the mailbox is overdrawn to the hard limit";
        case ENDED -> "the actor ended before handling it";
        case DEADLINE -> "the stop's deadline left no time to handle it";
        case RESTARTED -> "the instance that it was meant for was stopped for a restart";
      };
    }

    @Override
    public String toString() {
      return "Dead letter: a " + message.getClass().getName() + " for " + path() + ", as " + why();
    }
  }
}
