package dev.understudy.durable.manual;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.durable.manual.Bank.ACCOUNT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Codec;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableContext;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import dev.understudy.durable.manual.Bank.Balance;
import dev.understudy.durable.manual.Bank.Deposit;
import dev.understudy.fixtures.PostgresServer;
import dev.understudy.testkit.Simulation;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.ds.PGSimpleDataSource;

/** Runs the snippets of the manual's pages on durable actors. */
final class DurableManualTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  private final ActorSystem system = ActorSystem.create();

  @AfterEach
  void close() {
    system.close();
  }

  @Test
  void theBankCarriesOnFromItsFile(@TempDir Path folder) {
    Path file = folder.resolve("bank.db");
    Bank.main(new String[] {file.toString()});
    Bank.main(new String[] {file.toString()});
    assertEquals(
        Optional.of(new Balance(1500)),
        Durable.open(system, Store.file(file)).ref(ACCOUNT, "alice").state());
  }

  @Test
  void aSendJoinsATransactionOnPostgres() throws Exception {
    PGSimpleDataSource dataSource = new PGSimpleDataSource();
    dataSource.setUrl(PostgresServer.shared().newDatabase());
    Durable durable = Durable.open(system, Store.postgres(dataSource));
    durable.host(DurableSpec.of(ACCOUNT, key -> new Balance(0), Bank::handle));
    try (Connection connection = dataSource.getConnection()) {
      connection.setAutoCommit(false);
      // your own statements go here
      durable.ref(ACCOUNT, "alice").tell(new Deposit(500), connection);
      connection.commit();
    }
    for (int i = 0; i < 2; i++) {
      durable.ref(ACCOUNT, "alice").withId("payment-4711").tell(new Deposit(500));
    }
    assertEquals(
        1000, durable.ref(ACCOUNT, "alice").ask(new Deposit(0), Long.class, TIMEOUT).join());
  }

  enum Event {
    PLACED,
    PAID,
    OVERDUE
  }

  static String onEvent(String status, Event event, DurableContext<Event> context) {
    switch (event) {
      case PLACED -> context.after("deadline", Duration.ofDays(14), Event.OVERDUE);
      case PAID -> context.cancel("deadline");
      case OVERDUE -> context.delete();
    }
    return event.name();
  }

  @Test
  void anOrderIsOverdueAfterTwoWeeksUnlessItIsPaid() {
    Kind<Event, String> order = Kind.of("order", Event.class, String.class);
    try (Simulation simulation = Simulation.create(0)) {
      Durable durable = Durable.open(simulation.system(), Store.inMemory());
      durable.host(DurableSpec.of(order, key -> "NEW", DurableManualTest::onEvent));
      durable.tellAll(order, Map.of("a", Event.PLACED, "b", Event.PLACED));
      durable.ref(order, "a").tell(Event.PAID);
      simulation.advance(Duration.ofDays(13));
      assertEquals(Optional.of("PLACED"), durable.ref(order, "b").state());
      simulation.advance(Duration.ofDays(2));
      assertEquals(Optional.of("PAID"), durable.ref(order, "a").state());
      assertEquals(Optional.empty(), durable.ref(order, "b").state());
    }
  }

  @Test
  void anOperatorRetriesDeadLetters() {
    Durable durable = Durable.open(system, Store.inMemory());
    AtomicBoolean isMended = new AtomicBoolean();
    durable.host(
        DurableSpec.of(
                ACCOUNT,
                key -> new Balance(0),
                (balance, command, context) -> {
                  checkState(isMended.get());
                  return Bank.handle(balance, command, context);
                })
            .withAttempts(1));
    durable.ref(ACCOUNT, "alice").tell(new Deposit(5));
    await().atMost(TIMEOUT).until(() -> durable.status(ACCOUNT).deadLetters() == 1);
    isMended.set(true);

    for (var letter : durable.deadLetters(ACCOUNT, 100)) {
      System.out.println(letter.key() + ": " + letter.message() + ": " + letter.error());
      durable.retry(letter);
    }
    assertEquals(5, durable.ref(ACCOUNT, "alice").ask(new Deposit(0), Long.class, TIMEOUT).join());
  }

  @Test
  void anUpgradeRenamesAProperty() throws Exception {
    Codec<Balance> state =
        Codec.json(
            Balance.class,
            json -> {
              if (json.containsKey("amount")) {
                json.put("cents", json.remove("amount"));
              }
            });
    var account = Kind.of("account", Codec.json(Bank.Command.class), state);

    assertEquals(new Balance(3), account.stateCodec().decode("{\"amount\":3}".getBytes(UTF_8)));
  }
}
