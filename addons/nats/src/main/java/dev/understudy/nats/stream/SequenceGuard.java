package dev.understudy.nats.stream;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Warnings;
import dev.understudy.nats.stream.InboxStreams.Era;
import dev.understudy.nats.stream.InboxStreams.Part;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * Sends what names a message of the inbox by its sequence number (an acknowledgement, a progress
 * signal, a withdrawal) only after the broker has shown that the number still means that message.
 * The server checks nothing, and a stream that was made anew counts from 1 again.
 *
 * <p>One look at the stream serves all the orders that were given before it. If the stream and the
 * connection are those under which a number was learnt, the number holds. Otherwise the message is
 * fetched and compared. An order that is dropped costs a second delivery at worst.
 *
 * <p>Orders are carried out by one background task at a time. Safe for any thread.
 */
public final class SequenceGuard {
  /** Between two looks, so that a busy pool's acknowledgements share one. */
  private static final Duration GAP = Duration.ofMillis(5);

  private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

  /** A sequence number, and how to recognise the message that it stood for. */
  public static final class Claim {
    private final long sequence;
    private final Predicate<StoredMessage> isSame;
    private Era era; // confined to the background task, once given to it

    /** The era must have been read before the pull or the publish that gave the number. */
    public Claim(Era era, long sequence, Predicate<StoredMessage> isSame) {
      this.era = era;
      this.sequence = sequence;
      this.isSame = isSame;
    }
  }

  private record Order(Claim claim, Runnable send) {}

  private record Batch(Deque<Order> orders, CompletableFuture<Void> done) {
    Batch() {
      this(new ArrayDeque<>(), new CompletableFuture<>());
    }
  }

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final Warnings warnings = new Warnings();

  // Guarded by this.
  private Batch next = new Batch();
  private CompletableFuture<Void> lastDone = CompletableFuture.completedFuture(null);
  private boolean working;

  public SequenceGuard(BrokerConnection connection, InboxStreams streams) {
    this.connection = connection;
    this.streams = streams;
  }

  /** Returns at once. The future completes when {@code send} has run, or never will. */
  public CompletableFuture<Void> ifStillMeant(Claim claim, Runnable send) {
    CompletableFuture<Void> done;
    boolean idle;
    synchronized (this) {
      next.orders.add(new Order(claim, send));
      done = lastDone = next.done;
      idle = !working;
      working = true;
    }
    if (idle) {
      connection.callBack(this::work);
    }
    return done;
  }

  /** Completes when every order given so far has been carried out or dropped. */
  public synchronized CompletableFuture<Void> caughtUp() {
    return lastDone;
  }

  private void work() {
    while (true) {
      Batch batch;
      synchronized (this) {
        if (next.orders.isEmpty()) {
          working = false;
          return;
        }
        batch = next;
        next = new Batch();
      }
      try {
        insist(batch.orders);
      } catch (RuntimeException | Error e) {
        warnings.warn(
            () ->
                "Inbox \""
                    + streams.name()
                    + "\" could not acknowledge some jobs, which may run again: "
                    + e.getMessage());
      }
      batch.done.complete(null);
      if (!connection.isClosed()) {
        Uninterruptibles.sleepUninterruptibly(GAP);
      }
    }
  }

  private void insist(Deque<Order> orders) {
    long started = System.nanoTime();
    while (!connection.isClosed()) {
      try {
        carryOut(orders);
        return;
      } catch (BrokerException e) {
        if (BrokerConnection.hasCode(e, InboxStreams.STREAM_NOT_FOUND)) {
          return;
        } else if (connection.hasWaitedLongEnough(started)) {
          throw e;
        }
      }
      Uninterruptibles.sleepUninterruptibly(RETRY_PAUSE);
    }
  }

  /** Leaves in the queue what it has not got to when it throws. */
  private void carryOut(Deque<Order> orders) {
    Era now = streams.inspect();
    // These go first, while the look is fresh.
    for (int left = orders.size(); left > 0; left--) {
      Order order = orders.removeFirst();
      if (order.claim.era.equals(now)) {
        order.send.run();
      } else {
        orders.addLast(order);
      }
    }
    for (; !orders.isEmpty(); orders.removeFirst()) {
      Order order = orders.getFirst();
      if (StoredMessage.at(connection, streams.stream(Part.INBOX), order.claim.sequence)
          .filter(order.claim.isSame)
          .isPresent()) {
        order.claim.era = now;
        order.send.run();
      }
    }
  }
}
