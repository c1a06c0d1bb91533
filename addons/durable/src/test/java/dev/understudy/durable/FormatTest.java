package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.format.Shards;
import dev.understudy.fixtures.PostgresServer;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opens what format 1 stored. The files in {@code format-1} are never written again: a later format
 * adds its own, which {@link #main} makes, and keeps opening these.
 */
final class FormatTest extends Bench {
  sealed interface Command {}

  record Deposit(long cents, Instant time) implements Command {}

  record Open() implements Command {}

  record Close() implements Command {}

  record Account(long cents, List<Instant> deposits) {}

  private static final Kind<Command, Account> ACCOUNT =
      Kind.of("account", Command.class, Account.class);
  private static final Instant TIME = Instant.parse("2026-01-02T03:04:05.000000006Z");

  private static DurableSpec<Command, Account> spec(boolean refusesLarge) {
    return DurableSpec.of(
            ACCOUNT,
            key -> new Account(0, List.of()),
            (account, command, context) -> {
              if (command instanceof Deposit deposit) {
                checkArgument(!refusesLarge || deposit.cents() < 1_000, "too large");
                context.reply(account.cents() + deposit.cents());
                return new Account(account.cents() + deposit.cents(), List.of(deposit.time()));
              }
              if (command instanceof Open) {
                context.after("bonus", Duration.ofSeconds(5), new Deposit(7, TIME));
                context.at("expiry", Instant.parse("9000-01-01T00:00:00Z"), new Close());
              }
              return account;
            })
        .withAttempts(1);
  }

  /** Fills an empty store, named by a JDBC URL of PostgreSQL or by a path. */
  public static void main(String[] arguments) {
    String where = arguments[0];
    Store store = where.startsWith("jdbc:") ? Store.postgres(where) : Store.file(Path.of(where));
    try (ActorSystem system = ActorSystem.create()) {
      Durable.Builder builder = Durable.builder(store).retention(Duration.ofDays(365_000));
      try (Durable durable = builder.open(system)) {
        durable.host(spec(true).withParking());
        durable.ref(ACCOUNT, "parked").tell(new Deposit(2_000, TIME));
        awaitStuck(durable, ACCOUNT, StuckKey::isParked);
      }
      try (Durable durable = builder.open(system)) {
        durable.host(spec(true));
        durable.ref(ACCOUNT, "dead").tell(new Deposit(1_000, TIME));
        durable.ref(ACCOUNT, "zoë").withId("first").tell(new Deposit(100, TIME));
        durable.ref(ACCOUNT, "timed").tell(new Open());
        soon().until(() -> durable.status(ACCOUNT).backlog() == 1);
      }
      builder.open(system).ref(ACCOUNT, "zoë").tell(new Deposit(20, TIME));
    }
  }

  private void assertWhole(Store store, String url) throws SQLException {
    Durable durable = open(store);
    DurableRef<Command, Account> zoe = durable.ref(ACCOUNT, "zoë");
    assertEquals(Optional.of(new Account(100, List.of(TIME))), zoe.state());
    durable.host(spec(false));

    assertEquals(100L, zoe.withId("first").ask(new Deposit(1, TIME), Long.class, LONG).join());
    assertEquals(123L, zoe.ask(new Deposit(3, TIME), Long.class, LONG).join());
    DeadMessage<Command> dead = durable.deadLetters(ACCOUNT, 9).get(0);
    assertEquals(new Deposit(1_000, TIME), dead.message());
    assertTrue(durable.retry(dead));
    assertTrue(durable.retry(awaitStuck(durable, ACCOUNT, StuckKey::isParked)));
    Map.of("dead", 1_000L, "parked", 2_000L, "timed", 7L)
        .forEach(
            (key, cents) ->
                soon()
                    .until(
                        () -> durable.ref(ACCOUNT, key).state().map(Account::cents),
                        Optional.of(cents)::equals));
    Connection connection = own(DriverManager.getConnection(url));
    assertEquals(1, number(connection, "SELECT count(*) FROM understudy_timers"));
  }

  @Test
  void theFileOfFormat1Opens(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("store.db");
    try (InputStream stored = FormatTest.class.getResourceAsStream("/format-1/sqlite.db")) {
      Files.copy(stored, file);
    }
    assertWhole(Store.file(file), "jdbc:sqlite:" + file);
  }

  @Test
  void theDumpOfFormat1Opens() throws Exception {
    String url = PostgresServer.shared().newDatabase();
    try (InputStream dump = FormatTest.class.getResourceAsStream("/format-1/postgresql.sql");
        Connection connection = DriverManager.getConnection(url)) {
      execute(connection, new String(dump.readAllBytes(), UTF_8));
    }
    assertWhole(Store.postgres(url), url);
  }

  @Test
  void keysStayInTheirShards() {
    assertEquals(
        List.of(0, 34, 61, 19, 44),
        Stream.of("", "alice", "bob", "zoë", "😀").map(Shards::of).toList());
  }
}
