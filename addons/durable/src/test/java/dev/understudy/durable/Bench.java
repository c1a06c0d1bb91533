package dev.understudy.durable;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Recorder;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;

/** What the tests share: a system, a kind that keeps a diary of its messages, and some waits. */
abstract class Bench {
  static final Duration LONG = Duration.ofSeconds(60);
  static final Duration BRIEF = Duration.ofMillis(5);

  record Diary(List<String> entries) {
    static final Diary EMPTY = new Diary(List.of());

    Diary plus(String entry) {
      return new Diary(Stream.concat(entries.stream(), Stream.of(entry)).toList());
    }
  }

  static final Kind<String, Diary> DIARY = Kind.of("diary", String.class, Diary.class);
  static final Kind<Integer, Long> SUM = Kind.of("sum", Integer.class, Long.class);

  /** What a test has the handler do, before the message goes into the diary. */
  interface Script {
    void run(String message, DurableContext<String> context) throws Exception;
  }

  final Recorder events = new Recorder();
  final ActorSystem system = ActorSystem.builder().listener(events).build();
  final CountDownLatch entered = new CountDownLatch(1);
  final CountDownLatch release = new CountDownLatch(1);
  private final Deque<AutoCloseable> resources = new ArrayDeque<>();
  private final AtomicInteger names = new AtomicInteger();

  @AfterEach
  final void closeAll() throws Exception {
    release.countDown();
    system.close();
    for (AutoCloseable resource : resources) {
      resource.close();
    }
  }

  /** Has it closed after the system. */
  final <T extends AutoCloseable> T own(T resource) {
    resources.push(resource);
    return resource;
  }

  final Durable open(Store store, UnaryOperator<Durable.Builder> settings) {
    return settings
        .apply(Durable.builder(store).name("durable" + names.incrementAndGet()))
        .open(system);
  }

  final Durable open(Store store) {
    return open(store, builder -> builder.pollPeriod(Duration.ofMillis(50)));
  }

  /** Holds the calling handler until the test lets go. */
  final void hold() throws InterruptedException {
    entered.countDown();
    release.await();
  }

  static DurableSpec<String, Diary> diary(Script script) {
    return DurableSpec.of(
            DIARY,
            key -> Diary.EMPTY,
            (diary, message, context) -> {
              script.run(message, context);
              return diary.plus(message);
            })
        .withRetryBackoff(BRIEF, BRIEF.multipliedBy(4));
  }

  static DurableSpec<String, Diary> diary() {
    return diary((message, context) -> {});
  }

  static DurableSpec<Integer, Long> sum() {
    return DurableSpec.of(
        SUM,
        key -> 0L,
        (sum, n, context) -> {
          context.reply(sum + n);
          return sum + n;
        });
  }

  static List<String> entries(Durable durable, String key) {
    return durable.ref(DIARY, key).state().orElse(Diary.EMPTY).entries();
  }

  static void awaitEntries(Durable durable, String key, String... expected) {
    soon().untilAsserted(() -> assertEquals(List.of(expected), entries(durable, key)));
  }

  static void handle(Durable durable, String key, String message) {
    durable.ref(DIARY, key).ask(message, Void.class, LONG).join();
  }

  static void awaitShards(int each, Kind<?, ?> kind, Durable... hosts) {
    soon().until(() -> Stream.of(hosts).allMatch(host -> host.status(kind).shardsHeld() == each));
  }

  static StuckKey awaitStuck(Durable durable, Kind<?, ?> kind, Predicate<StuckKey> such) {
    return soon()
        .until(() -> durable.stuckKeys(kind, 10), keys -> keys.stream().anyMatch(such))
        .get(0);
  }

  static ConditionFactory soon() {
    return await().pollInSameThread().pollDelay(Duration.ZERO).pollInterval(BRIEF).atMost(LONG);
  }

  static void assertMentions(String expected, Object actual) {
    assertTrue(String.valueOf(actual).contains(expected), () -> expected + " is not in: " + actual);
  }

  static Throwable failureOf(CompletableFuture<?> future) {
    return assertThrows(CompletionException.class, future::join).getCause();
  }

  static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  static long number(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return row.getLong(1);
    }
  }

  static CompletableFuture<Void> inBackground(Runnable task) {
    return CompletableFuture.runAsync(task, each -> new Thread(each).start());
  }
}
