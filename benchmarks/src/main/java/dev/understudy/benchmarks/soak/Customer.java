package dev.understudy.benchmarks.soak;

import com.google.common.base.Throwables;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** An application thread that sends as fast as it may, in every way, and into the shutdown. */
final class Customer implements Runnable {
  private static final int SENDS_INTO_SHUTDOWN = 2_000;
  private static final int MOST_HOPS = 8;
  private static final Duration BRIEF = Duration.ofNanos(200_000);

  private final Plan plan;
  private final Ledger ledger;
  private final Outbox outbox;
  private final BooleanSupplier closing;

  Customer(Plan plan, Ledger ledger, Outbox outbox, BooleanSupplier closing) {
    this.plan = plan;
    this.ledger = ledger;
    this.outbox = outbox;
    this.closing = closing;
  }

  @Override
  public void run() {
    for (int late = 0; late < SENDS_INTO_SHUTDOWN; late += closing.getAsBoolean() ? 1 : 0) {
      int receiver = outbox.draw();
      try {
        if (receiver >= 0) {
          send(receiver);
        } else {
          LockSupport.parkNanos(BRIEF.toNanos());
        }
      } catch (InterruptedException expected) {
        // The episode interrupts its senders; an interrupted offer was not sent.
      } catch (RuntimeException e) {
        ledger.fault("send: " + Throwables.getStackTraceAsString(e));
        return;
      }
      Thread.interrupted();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the outbox follows every ask
  private void send(int receiver) throws InterruptedException {
    Parcel.Errand errand = plan.errand(outbox.random);
    switch (outbox.random.nextInt(plan.rough() ? 30 : 300)) {
      case 0 -> outbox.offer(receiver, errand, Duration.ZERO);
      case 1 -> outbox.offer(receiver, errand, BRIEF);
      case 2 -> outbox.ask(receiver, errand, Outbox.FOREVER);
      case 3 -> outbox.ask(receiver, errand, BRIEF);
      case 4 -> outbox.ask(receiver, errand, Outbox.FOREVER).cancel(false);
      case 5 -> outbox.ask(receiver, Parcel.Errand.IGNORE, Outbox.FOREVER);
      default -> outbox.tell(receiver, errand, outbox.random.nextInt(MOST_HOPS + 1));
    }
  }
}
