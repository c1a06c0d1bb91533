package dev.understudy.durable.chaos;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableRef;
import dev.understudy.durable.chaos.Books.Account;
import dev.understudy.durable.chaos.Books.Entry;
import dev.understudy.durable.chaos.Books.Transfer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/**
 * The threads that send transfers to PostgreSQL, in every way, and repeat none: to settle a send
 * whose connection broke is the library's job. Each waits for its last ask before it makes the
 * next, which keeps the backlog short.
 */
final class Senders implements AutoCloseable {
  private static final int BATCH = 25;
  private static final int ASK_EVERY = 20;
  private static final Duration ASK_TIMEOUT = Duration.ofMinutes(3);

  private final Durable durable;
  private final AtomicLongArray accepted = new AtomicLongArray(Orders.SENDERS);
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new ThreadFactoryBuilder().setDaemon(true).build());
  private final List<CompletableFuture<Void>> running;
  private volatile boolean stopping;

  Senders(Durable durable, long seed) {
    this.durable = durable;
    this.running =
        IntStream.range(0, Orders.SENDERS)
            .mapToObj(i -> CompletableFuture.runAsync(() -> send(i, new Orders(seed, i)), threads))
            .toList();
  }

  private void send(int sender, Orders orders) {
    CompletableFuture<?> answered = CompletableFuture.completedFuture(null);
    for (long step = 1; !stopping; step++) {
      if (step % ASK_EVERY == 0) {
        answered.join();
        Transfer transfer = orders.next();
        answered =
            payer(transfer)
                .ask(transfer, String.class, ASK_TIMEOUT)
                .thenAccept(id -> checkState(id.equals(transfer.id()), "%s got %s", transfer, id));
        accepted.incrementAndGet(sender);
      } else if (step % 2 == 0) {
        durable.tellAll(
            Books.ACCOUNT,
            orders.next(BATCH).map(each -> Map.<String, Entry>entry(each.from(), each)).toList());
        accepted.addAndGet(sender, BATCH);
      } else {
        Transfer transfer = orders.next();
        payer(transfer).tell(transfer);
        accepted.incrementAndGet(sender);
      }
    }
    answered.join();
  }

  private DurableRef<Entry, Account> payer(Transfer transfer) {
    return durable.ref(Books.ACCOUNT, transfer.from());
  }

  /** Returns how many transfers were accepted so far, or throws what ended a sender. */
  long total() {
    running.forEach(sender -> sender.getNow(null));
    return IntStream.range(0, Orders.SENDERS).mapToLong(accepted::get).sum();
  }

  /** Lets each finish its send, and returns how many transfers each has had accepted. */
  long[] stop() {
    stopping = true;
    running.forEach(CompletableFuture::join);
    return IntStream.range(0, Orders.SENDERS).mapToLong(accepted::get).toArray();
  }

  @Override
  public void close() {
    stopping = true;
    threads.shutdownNow();
  }
}
