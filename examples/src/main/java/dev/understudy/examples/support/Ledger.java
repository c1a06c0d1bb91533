package dev.understudy.examples.support;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Totals;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;

/** Counts what a demo sends, and sets that against what the system says became of it. */
public final class Ledger {
  private final LongAdder sent = new LongAdder();

  /** Tells, and counts the message. One that is refused counts too, as it is a dead letter. */
  public <M> void tell(ActorRef<M> receiver, M message) {
    sent.increment();
    receiver.tell(message);
  }

  /** Offers, and counts the message if it is accepted. */
  public <M> SendResult offer(ActorRef<M> receiver, M message) {
    SendResult result = receiver.offer(message);
    if (result == SendResult.ACCEPTED) {
      sent.increment();
    }
    return result;
  }

  /** Asks, and counts the request. */
  public <M, R> CompletableFuture<R> ask(
      ActorRef<M> receiver, Function<Reply<R>, M> request, Duration timeout) {
    sent.increment();
    return receiver.ask(request, timeout);
  }

  /** Returns how many of the messages sent are not yet handled, failed or dead-lettered. */
  public long open(Totals totals) {
    return sent.sum() - totals.handled() - totals.failed() - totals.deadLettered();
  }

  /** Prints the ledger of a system that has ended, and returns the exit code: 0 if it balances. */
  public int report(Totals totals) {
    long open = open(totals);
    System.out.printf(
        Locale.ROOT,
        "ledger: sent %d %s handled %d + failed %d + dead-lettered %d (%s)%n",
        sent.sum(),
        open == 0 ? "=" : "!=",
        totals.handled(),
        totals.failed(),
        totals.deadLettered(),
        open == 0 ? "balanced" : "OFF BY " + open);
    return open == 0 ? 0 : 1;
  }
}
