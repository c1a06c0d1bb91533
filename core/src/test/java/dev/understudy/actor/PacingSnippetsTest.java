package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs the code in docs/pacing.md. */
class PacingSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final ActorSystem system = rig.system();
  private final List<String> saved = new CopyOnWriteArrayList<>();

  private void insertAll(List<String> rows) {
    saved.addAll(rows);
  }

  private void fetch(String url) {
    saved.add(url);
  }

  @Test
  void aWriterFlushesAtTheClose() {
    ActorSpec<String> spec =
        ActorSpec.batching(
            "writer", 100, Duration.ofMillis(50), () -> (rows, context) -> insertAll(rows));
    ActorRef<String> writer = system.spawn(spec);
    writer.tell("a row");
    rig.assertLedger(1);
    assertEquals(List.of("a row"), saved);
  }

  @Test
  void aFetcherHasALimitAndRetries() {
    RateLimit polite = RateLimit.of(10, Duration.ofSeconds(1));
    ActorSpec<String> fetcher =
        ActorSpec.handling("fetcher", (String url) -> fetch(url))
            .withRateLimit(polite)
            .withAttempts(5)
            .withRetryBackoff(Duration.ofMillis(100), Duration.ofSeconds(10));
    system.spawn(fetcher).tell("/");
    rig.assertLedger(1);
    assertEquals(List.of("/"), saved);
  }

  interface Store {
    CompletableFuture<Long> load();

    CompletableFuture<Void> save(long balance);
  }

  record Deposit(long amount, Reply<Long> reply) {}

  static final class Account implements Actor<Deposit> {
    private final Store store;
    private long balance;

    Account(Store store) {
      this.store = store;
    }

    @Override
    public void onStart(Context<Deposit> context) {
      context.await(store.load(), loaded -> balance = loaded);
    }

    @Override
    public void receive(Deposit deposit, Context<Deposit> context) {
      context.await(
          store.save(balance + deposit.amount()),
          done -> {
            balance += deposit.amount();
            deposit.reply().complete(balance);
          });
    }
  }

  @Test
  void anAccountAwaitsItsStore() {
    Store store =
        new Store() {
          @Override
          public CompletableFuture<Long> load() {
            return CompletableFuture.supplyAsync(() -> 40L);
          }

          @Override
          public CompletableFuture<Void> save(long balance) {
            return CompletableFuture.runAsync(() -> saved.add("" + balance));
          }
        };
    ActorRef<Deposit> account = system.spawn(ActorSpec.of(() -> new Account(store)));
    assertEquals(42, account.<Long>ask(reply -> new Deposit(2, reply), Rig.PATIENCE).join());
    assertEquals(List.of("42"), saved);
  }

  final class Gate implements Actor<String> {
    private boolean open;

    @Override
    public void receive(String message, Context<String> context) {
      if (message.equals("open")) {
        open = true;
        context.unstashAll();
      } else if (open) {
        fetch(message);
      } else {
        context.stash();
      }
    }
  }

  @Test
  void aGateKeepsTheOrder() {
    List.of("a", "b", "open", "c").forEach(system.spawn(ActorSpec.of(Gate::new))::tell);
    rig.assertLedger(4);
    assertEquals(List.of("a", "b", "c"), saved);
  }
}
