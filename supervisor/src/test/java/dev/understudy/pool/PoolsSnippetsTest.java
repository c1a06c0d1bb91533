package dev.understudy.pool;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.collect.Lists;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The code in the manual's page on pools. */
class PoolsSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final List<String> words = List.of("a", "bb", "ccc");

  @Test
  void mapsAndSubmits() throws InterruptedException {
    try (WorkerPool pool = WorkerPool.create("measure", 4)) {
      List<Integer> lengths = pool.map(words, String::length);
      CompletableFuture<Integer> answer = pool.submit(() -> 6 * 7);
      assertEquals(List.of(1, 2, 3), lengths);
      assertEquals(42, answer.join());
    }
  }

  @Test
  void buildsAPoolWithPriorities() {
    ActorSystem system = rig.system();
    WorkerPool pool =
        WorkerPool.builder("render")
            .size(8)
            .capacity(100)
            .whenFull(WhenFull.REJECT)
            .prioritized(true)
            .build(system);
    CompletableFuture<String> page = pool.submit(10, () -> "urgent");
    assertEquals("urgent", page.join());
  }

  @Test
  void mapsInOtherWays() throws InterruptedException {
    WorkerPool pool = WorkerPool.create(rig.system(), "map", 2);
    AtomicLong done = new AtomicLong();
    MapOptions options =
        MapOptions.defaults().withDeadline(Duration.ofMinutes(1)).withProgress(done::set);
    List<Result<Integer>> parsed = pool.mapAll(List.of("1", "x"), options, Integer::parseInt);
    assertEquals(List.of(true, false), Lists.transform(parsed, Result::isSuccess));
    assertEquals(2, done.get());

    try (Stream<Integer> squares = pool.mapStream(Stream.iterate(1, n -> n + 1), 16, n -> n * n)) {
      assertEquals(List.of(1, 4, 9), squares.limit(3).toList());
    }

    WorkerState<MessageDigest> sha = pool.perWorker(() -> MessageDigest.getInstance("SHA-256"));
    List<byte[]> hashes = pool.map(words, word -> sha.use(md -> md.digest(word.getBytes(UTF_8))));
    assertEquals((byte) 0xca, hashes.get(0)[0]);
  }

  interface Command {
    default String account() {
      return "";
    }
  }

  record Deposit(String account, int cents) implements Command {
    @Override
    public String account() {
      return account;
    }
  }

  record Total(Reply<Integer> reply) implements Command {}

  static final class Shard implements Actor<Command> {
    private int total;

    @Override
    public void receive(Command command, Context<Command> context) {
      if (command instanceof Deposit deposit) {
        total += deposit.cents();
      } else if (command instanceof Total query) {
        query.reply().complete(total);
      }
    }
  }

  @Test
  void routesByKeyAndGathers() {
    ActorSystem system = rig.system();
    Pool<Command> shards =
        Pool.create(system, ActorSpec.of("shard", Shard::new), 4, Routing.byKey(Command::account));
    shards.tell(new Deposit("alice", 250));
    shards.tell(new Deposit("bob", 100));
    List<Integer> totals = shards.askAll(Total::new, Duration.ofSeconds(30)).join();
    assertEquals(350, totals.stream().mapToInt(total -> total).sum());
  }
}
