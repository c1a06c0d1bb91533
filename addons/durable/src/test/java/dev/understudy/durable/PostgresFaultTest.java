package dev.understudy.durable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.understudy.fixtures.PostgresServer;
import dev.understudy.fixtures.TcpProxy;
import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

/** Transactions that linger, hosts that freeze, and connections and servers that fail. */
final class PostgresFaultTest extends Bench {
  private static final Duration LEASE = Duration.ofSeconds(1);

  private final PostgresServer server = PostgresServer.shared();
  private final String url = server.newDatabase();
  private final Store store = Store.postgres(url);

  private Connection connect() throws SQLException {
    return own(DriverManager.getConnection(url));
  }

  private Connection begin() throws SQLException {
    Connection connection = connect();
    connection.setAutoCommit(false);
    return connection;
  }

  private Store behind(TcpProxy proxy) {
    return Store.postgres(server.through(proxy.port(), url) + "&prepareThreshold=0");
  }

  private HikariDataSource pool(Consumer<HikariConfig> settings) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(url);
    config.setMinimumIdle(0);
    settings.accept(config);
    return own(new HikariDataSource(config));
  }

  @Test
  void aSendThatCommitsLateIsHandledOnceAndHoldsUpNoOther() throws Exception {
    Durable durable = open(store);
    durable.host(diary());
    Connection slow = begin();
    Connection idle = begin();
    execute(idle, "SELECT pg_current_xact_id()");
    durable.ref(DIARY, "a").withId("same").tell("late repeat", slow);
    durable.ref(DIARY, "a").tell("late 1", slow);
    durable.ref(DIARY, "a").withId("same").tell("early");
    handle(durable, "a", "next");
    durable.ref(DIARY, "a").tell("late 2", slow);
    handle(durable, "a", "last");
    slow.commit();

    awaitEntries(durable, "a", "early", "next", "last", "late 1", "late 2");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aHostThatLostItsLeaseCannotCommitAndItsLocksHoldUpNobody(boolean runsSql) throws Exception {
    Connection connection = connect();
    execute(connection, "CREATE TABLE mine (n int PRIMARY KEY)");
    Durable frozen = open(store, builder -> builder.lease(Duration.ofHours(1)));
    frozen.host(
        diary(
            (message, context) -> {
              if (message.equals("x")) {
                if (runsSql) {
                  execute(context.connection(), "INSERT INTO mine VALUES (1)");
                }
                context.reply("stale");
                context.send(DIARY, "b", "stale");
                hold();
              }
            }));
    CompletableFuture<String> reply = frozen.ref(DIARY, "a").ask("x", String.class, LONG);
    entered.await();
    execute(connection, "UPDATE understudy_hosts SET expires = 0");

    try (Durable heir = open(store)) {
      heir.host(
          diary(
              (message, context) -> {
                execute(context.connection(), "INSERT INTO mine VALUES (1)");
                context.reply("fresh");
              }));
      assertEquals("fresh", reply.join());
    }
    release.countDown();
    handle(frozen, "a", "y");
    assertEquals(List.of("x", "y"), entries(frozen, "a"));
    assertEquals(List.of(), entries(frozen, "b"));
    assertEquals(List.of(), events.failures());
  }

  @Test
  void theFenceAloneStopsAHostThatWakesBeforeItsHeirHasCommitted() throws Exception {
    Durable frozen = open(store, builder -> builder.lease(Duration.ofHours(1)));
    AtomicInteger calls = new AtomicInteger();
    frozen.host(
        diary(
            (message, context) -> {
              context.reply(calls.incrementAndGet());
              hold();
            }));
    CompletableFuture<Integer> reply = frozen.ref(DIARY, "a").ask("x", Integer.class, LONG);
    entered.await();
    Connection connection = connect();

    execute(connection, "DELETE FROM understudy_hosts; UPDATE understudy_shards SET owner = NULL");

    release.countDown();

    assertEquals(2, reply.join());
  }

  @Test
  void aTakeoverWaitsForACommitThatHasPassedTheFence() throws Exception {
    Durable heir = open(store, builder -> builder.lease(LEASE));
    heir.host(diary());
    awaitShards(64, DIARY, heir);
    Connection connection = connect();
    Connection committing = begin();
    execute(connection, "INSERT INTO understudy_hosts VALUES (1, 9e18)");
    execute(committing, "SELECT FROM understudy_hosts WHERE id = 1 FOR KEY SHARE");
    execute(connection, "UPDATE understudy_hosts SET expires = 0 WHERE id = 1");

    awaitRenewals(connection, 4);
    handle(heir, "a", "not held up");
    assertEquals(1, number(connection, "SELECT count(*) FROM understudy_hosts WHERE id = 1"));
    committing.commit();
    soon()
        .until(() -> number(connection, "SELECT count(*) FROM understudy_hosts WHERE id = 1") == 0);
  }

  private static void awaitRenewals(Connection connection, int count) {
    Set<Long> seen = new HashSet<>();
    soon()
        .until(
            () -> {
              seen.add(number(connection, "SELECT max(expires) FROM understudy_hosts"));
              return seen.size() > count;
            });
  }

  @Test
  void theLeaseIsRenewedWhileHandlersHoldEveryConnectionAndTheHostCloses() throws Exception {
    DataSource small = pool(config -> config.setMaximumPoolSize(3));
    Durable durable = open(Store.postgres(small), builder -> builder.lease(LEASE));
    durable.host(
        diary(
            (message, context) -> {
              if (message.equals("sql")) {
                execute(context.connection(), "SELECT 1");
                hold();
              }
            }));
    durable.ref(DIARY, "a").tell("sql");
    entered.await();
    handle(durable, "b", "plain");
    CompletableFuture<Void> closed =
        inBackground(
            () -> {
              Thread.currentThread().interrupt();
              durable.close();
            });

    Connection connection = connect();
    awaitRenewals(connection, 6);
    release.countDown();
    closed.join();
    assertEquals(0, number(connection, "SELECT count(owner) FROM understudy_shards"));
    assertEquals(List.of("sql"), entries(open(store), "a"));
  }

  @Test
  void aSendWhoseCommitIsNotAnsweredIsStoredOnce() throws Exception {
    TcpProxy proxy = own(TcpProxy.to(server.port()));
    Durable sender = open(behind(proxy));
    CompletableFuture<Void> dropped = proxy.dropAnswerTo("COMMIT");
    sender.ref(DIARY, "a").tell("1");
    dropped.join();
    dropped = proxy.dropAnswerTo("understudy_sessions");
    sender.ref(DIARY, "a").tell("2");
    dropped.join();

    assertEquals(2, number(connect(), "SELECT count(*) FROM understudy_inbox"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTurnWhoseCommitIsNotAnsweredHasOneEffect(boolean runsSql) throws Exception {
    TcpProxy proxy = own(TcpProxy.to(server.port()));
    Durable durable = open(behind(proxy));
    AtomicInteger calls = new AtomicInteger();
    durable.host(
        diary(
            (message, context) -> {
              hold();
              if (runsSql) {
                execute(context.connection(), "CREATE TABLE once (n int)");
              }
              context.send(SUM, "a", 1);
              context.reply(calls.incrementAndGet());
            }));
    CompletableFuture<Integer> reply = durable.ref(DIARY, "a").ask("x", Integer.class, LONG);
    entered.await();
    CompletableFuture<Void> dropped = proxy.dropAnswerAfter("understudy_states SELECT", "COMMIT");
    release.countDown();
    dropped.join();

    assertEquals(1, reply.join());
    assertEquals(List.of("x"), entries(durable, "a"));
    assertEquals(1, durable.status(SUM).backlog());
    assertEquals(List.of(), events.failures());
  }

  @Test
  void mailIsPolledForWhenTheListeningConnectionGoesSilent() throws Exception {
    TcpProxy proxy = own(TcpProxy.to(server.port()));
    Durable durable = open(behind(proxy));
    durable.host(diary());
    Connection connection = connect();
    String listener =
        "FROM pg_stat_activity WHERE datname = current_database() AND query ~ 'SET expires = CAST'"
            + " AND pid <> pg_backend_pid()";
    soon().until(() -> number(connection, "SELECT count(*) " + listener) == 1);
    proxy.silence((int) number(connection, "SELECT client_port " + listener));

    handle(open(store), "a", "polled");
    durable.close();
    assertEquals(0, number(connection, "SELECT count(*) FROM understudy_hosts"));
  }

  @Test
  void anOutageLongerThanTheLeaseUsesUpNoAttemptsAndIsLoggedOnce() throws Exception {
    PostgresServer crashing = own(PostgresServer.start());
    LogLines log = own(new LogLines());
    Durable durable = open(Store.postgres(crashing.url()), builder -> builder.lease(LEASE));
    durable.host(
        diary(
                (message, context) -> {
                  if (message.equals("running")) {
                    context.after("t", Duration.ZERO, "timer");
                    execute(context.connection(), "SELECT 1");
                    hold();
                    execute(context.connection(), "SELECT 2");
                  }
                })
            .withAttempts(1));
    CountDownLatch reading = new CountDownLatch(1);
    CountDownLatch hasRead = new CountDownLatch(1);
    durable.host(
        DurableSpec.of(
                SUM,
                key -> 0L,
                (sum, n, context) -> {
                  reading.countDown();
                  release.await();
                  try {
                    return durable.ref(SUM, "other").state().orElse(7L);
                  } finally {
                    hasRead.countDown();
                  }
                })
            .withAttempts(1));
    durable.ref(SUM, "reader").tell(0);
    reading.await();
    durable.ref(DIARY, "a").tell("running");
    entered.await();
    crashing.crash();
    release.countDown();
    CompletableFuture<Void> sent = inBackground(() -> durable.ref(DIARY, "b").tell("waited"));
    hasRead.await(); // which gives up after a lease
    soon().until(() -> log.count("keeps trying") > 0);
    assertFalse(sent.isDone());
    crashing.restart();

    sent.join();
    soon().ignoreExceptions().until(() -> durable.status(DIARY).backlog() == 0);
    awaitEntries(durable, "a", "running", "timer");
    awaitEntries(durable, "b", "waited");
    soon().until(() -> durable.ref(SUM, "reader").state().equals(Optional.of(7L)));
    assertEquals(List.of(), events.failures());
    assertEquals(1, log.count("keeps trying"));
  }

  @Test
  void aDeadlockOfTwoHandlersIsRetriedAtNoCostUnderSerializableIsolation() throws Exception {
    execute(
        connect(), "CREATE TABLE mine (k text, n int); INSERT INTO mine VALUES ('a', 0), ('b', 0)");
    DataSource strict = pool(config -> config.setTransactionIsolation("TRANSACTION_SERIALIZABLE"));
    Durable durable = open(Store.postgres(strict), builder -> builder.lease(LEASE));
    CountDownLatch both = new CountDownLatch(2);
    durable.host(
        diary(
                (other, context) -> {
                  String update = "UPDATE mine SET n = n + 1 WHERE k = ";
                  execute(context.connection(), update + "'" + context.key() + "'");
                  both.countDown();
                  both.await();
                  execute(context.connection(), update + "'" + other + "'");
                })
            .withAttempts(1));
    durable.tellAll(DIARY, Map.of("a", "b", "b", "a"));

    awaitEntries(durable, "a", "b");
    awaitEntries(durable, "b", "a");
    assertEquals(4, number(connect(), "SELECT sum(n) FROM mine"));
    assertEquals(List.of(), events.failures());
  }

  @Test
  void aSerializableTurnThatOutlastsRenewalsCommitsAtTheFirstTry() throws Exception {
    DataSource strict = pool(config -> config.setTransactionIsolation("TRANSACTION_SERIALIZABLE"));
    Durable durable = open(Store.postgres(strict), builder -> builder.lease(LEASE));
    AtomicInteger calls = new AtomicInteger();
    durable.host(
        diary(
            (message, context) -> {
              execute(context.connection(), "SELECT 1");
              context.reply(calls.incrementAndGet());
              hold();
            }));
    CompletableFuture<Integer> reply = durable.ref(DIARY, "a").ask("x", Integer.class, LONG);
    entered.await();
    awaitRenewals(connect(), 2);
    assertEquals(
        List.of(1L, List.of()), List.of(durable.status(DIARY).backlog(), entries(durable, "a")));
    release.countDown();

    assertEquals(1, reply.join());
  }

  @Test
  void aTurnWhoseTransactionAlwaysFailsAsInAnOutageShowsAsStuck() {
    Durable durable = open(store);
    durable.host(
        diary((message, context) -> execute(context.connection(), "SET TRANSACTION READ ONLY"))
            .withAttempts(1));
    durable.ref(DIARY, "a").tell("x");

    StuckKey stuck = awaitStuck(durable, DIARY, key -> key.error().contains("read-only"));
    assertEquals(0, stuck.attempts());
    soon().until(() -> !events.failures().isEmpty());
    assertTrue(durable.discard(stuck));
  }

  @Test
  void eightHostsStartTogetherOnAnEmptyDatabaseInASchemaOfAnyName() {
    Durable[] hosts = new Durable[8];
    IntStream.range(0, hosts.length)
        .mapToObj(
            i ->
                inBackground(
                    () -> {
                      hosts[i] =
                          open(store, builder -> builder.schema("Odd \"$name\"; {now} ? :key"));
                      hosts[i].host(sum());
                    }))
        .toList()
        .forEach(CompletableFuture::join);

    awaitShards(8, SUM, hosts);
    for (int i = 0; i < hosts.length; i++) {
      assertEquals(i + 1L, hosts[i].ref(SUM, "a").ask(1, Long.class, LONG).join());
    }
  }

  @Test
  void aUserWhoMayNotCreateTablesWorksOnThoseOfTheScriptAndNoPasswordShows() throws Exception {
    LogLines log = own(new LogLines());
    Connection admin = connect();
    execute(admin, "REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    execute(admin, "CREATE ROLE clerk LOGIN PASSWORD 'sesame&1'");
    String address = url.substring(0, url.indexOf('?'));
    Store clerk = Store.postgres(address + "?user=clerk&password=sesame%261");
    List<Throwable> errors = new ArrayList<>();
    errors.add(assertThrows(DurableException.class, () -> open(clerk)));
    assertMentions("postgresql-1.sql", errors.get(0));

    try (InputStream script = Durable.class.getResourceAsStream("postgresql-1.sql")) {
      execute(admin, new String(script.readAllBytes(), UTF_8));
    }
    execute(admin, "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO clerk");
    Durable durable =
        open(Store.postgres(address.replace("jdbc:postgresql://", "postgres://clerk:sesame&1@")));
    durable.host(diary());
    handle(durable, "a", "x");
    execute(admin, "REVOKE INSERT ON understudy_inbox FROM clerk");
    errors.add(assertThrows(DurableException.class, () -> durable.ref(DIARY, "a").tell("y")));
    assertMentions("was not stored: ERROR: permission denied", errors.get(1));

    for (String wrong :
        List.of(
            address + "?user=clerk&password=sesame2&sslpassword=sesame3",
            address + "?user=clerk;password=sesame",
            address + ";password=sesame",
            address + "?password=sesame%",
            address.replace("//", "//clerk:sesame/@"),
            address.replace("postgresql", "mysql") + "?password=sesame")) {
      errors.add(assertThrows(RuntimeException.class, () -> open(Store.postgres(wrong))));
    }
    PGSimpleDataSource quoting =
        new PGSimpleDataSource() {
          private static final long serialVersionUID = 1;

          @Override
          public Connection getConnection() throws SQLException {
            throw new SQLException("no luck", new IOException(address + "?password=sesame"));
          }
        };
    errors.add(assertThrows(DurableException.class, () -> open(Store.postgres(quoting))));
    errors.forEach(
        error ->
            assertFalse(
                Throwables.getStackTraceAsString(error).contains("sesame"), error::toString));
    assertFalse(clerk.toString().contains("sesame"));
    assertEquals(0, log.count("sesame"));
    assertTrue(log.count("jdbcUrl") > 0, "the pool's settings were logged");
  }
}
