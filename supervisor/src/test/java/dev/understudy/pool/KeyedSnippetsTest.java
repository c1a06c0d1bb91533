package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The code in the manual's page on keyed actors. */
class KeyedSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Store store = new Store();

  sealed interface Command {}

  record Add(String item) implements Command {}

  record Count(Reply<Integer> reply) implements Command {}

  static final class Cart implements Actor<Command> {
    private int items;

    @Override
    public void receive(Command command, Context<Command> context) {
      if (command instanceof Count count) {
        count.reply().complete(items);
      } else {
        items++;
      }
    }
  }

  @Test
  void startsAnActorForEachKey() {
    ActorSystem system = rig.system();
    Keyed<String, Command> carts =
        Keyed.builder("carts", (String customer) -> new Cart()).build(system);
    carts.ref("alice").tell(new Add("tea"));
    carts.ref("bob").tell(new Add("jam"));
    int items = carts.ref("alice").ask(Count::new, Duration.ofSeconds(30)).join(); // 1
    assertEquals(1, items);
  }

  static final class Visits implements Actor<String> {
    private final String page;
    private final Store store;
    private int count;
    private boolean changed;

    Visits(String page, Store store) {
      this.page = page;
      this.store = store;
    }

    @Override
    public void onStart(Context<String> context) {
      context.await(store.load(page), saved -> count = saved);
    }

    @Override
    public void receive(String visitor, Context<String> context) {
      count++;
      changed = true;
    }

    @Override
    public void onStop(Context<String> context, Exit exit) {
      if (changed) {
        store.save(page, count);
      }
    }
  }

  @Test
  void loadsAndSavesItsState() {
    ActorSystem system = rig.system();
    store.save("/home", 41);
    Keyed<String, String> visits =
        Keyed.builder("visits", (String page) -> new Visits(page, store))
            .idleTimeout(Duration.ofMinutes(10))
            .maxActive(100_000)
            .configure(spec -> spec.withLane(Lane.blocking()))
            .build(system);
    visits.ref("/home").tell("alice");
    rig.assertLedger(1);
    assertEquals(42, store.load("/home").join());
  }

  @Test
  void batchesForEachKey() {
    ActorSystem system = rig.system();
    Keyed<String, String> tables =
        Keyed.fromSpecs("tables", (String table) -> writerOf(table)).build(system);
    tables.ref("orders").tell("row");
    tables.ref("orders").tell("row");
    rig.assertLedger(2);
    assertEquals(2, store.load("orders").join());
  }

  ActorSpec<String> writerOf(String table) {
    return ActorSpec.batching(
        "writer", 500, Duration.ofSeconds(1), () -> (rows, context) -> store.insert(table, rows));
  }

  static final class Store {
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();

    CompletableFuture<Integer> load(String key) {
      return CompletableFuture.completedFuture(counts.getOrDefault(key, 0));
    }

    void save(String key, int count) {
      counts.put(key, count);
    }

    void insert(String table, List<String> rows) {
      counts.merge(table, rows.size(), Integer::sum);
    }
  }
}
