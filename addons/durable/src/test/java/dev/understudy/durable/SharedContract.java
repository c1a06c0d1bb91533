package dev.understudy.durable;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What holds as well on the stores to which the application has connections of its own. */
abstract class SharedContract extends Contract {
  abstract String url();

  final Connection begin() throws SQLException {
    Connection connection = own(DriverManager.getConnection(url()));
    connection.setAutoCommit(false);
    return connection;
  }

  @Test
  void aSendInATransactionHappensIfAndWhenThatCommits() throws Exception {
    durable.host(diary());
    Connection connection = begin();
    DurableRef<String, Diary> ref = open(store).ref(DIARY, "a");
    ref.tell("rolled back", connection);
    connection.rollback();
    ref.withId("id").tell("1", connection);
    ref.withId("id").tell("repeat", connection);
    ref.tell("2", connection);
    assertEquals(0, durable.status(DIARY).backlog());
    connection.commit();

    awaitEntries(durable, "a", "1", "2");
  }

  @Test
  void tellJoinsTheTransactionOfAFrameworkAndAskDoesNot() throws Exception {
    Connection connection = begin();
    Durable joining = open(store, builder -> builder.joinTransactions(() -> connection));
    joining.host(diary());
    handle(joining, "a", "asked");
    joining.ref(DIARY, "a").tell("rolled back");
    connection.rollback();
    joining.tellAll(DIARY, Map.of("a", "committed"));
    connection.commit();

    awaitEntries(durable, "a", "asked", "committed");
  }

  @Test
  void aSendInATransactionIsRefusedAtCapacityAndTheTransactionGoesOn() throws Exception {
    try (Durable host = open(store)) {
      host.host(diary().withCapacity(3, 2));
    }
    Durable sender = open(store);
    Connection connection = begin();
    sender.ref(DIARY, "a").tell("1", connection);
    sender.ref(DIARY, "a").tell("2", connection);
    connection.commit();

    assertMentions(
        "diary/a is at its capacity of 2",
        assertThrows(
            BacklogFullException.class, () -> sender.ref(DIARY, "a").tell("3", connection)));
    sender.ref(DIARY, "b").tell("1", connection);
    connection.commit();
    assertMentions(
        "kind diary is at its capacity of 3",
        assertThrows(
            BacklogFullException.class, () -> sender.ref(DIARY, "c").tell("1", connection)));
  }

  @Test
  void expiredIdsAreSweptOut() throws Exception {
    Durable forgetful = open(store, builder -> builder.retention(BRIEF));
    forgetful.host(sum());
    forgetful.ref(SUM, "a").withId("id").ask(1, Long.class, LONG).join();
    Connection connection = own(DriverManager.getConnection(url()));
    soon().until(() -> number(connection, "SELECT count(*) FROM understudy_receipts") == 0);
  }

  @Test
  void aNewerFormatAndAnotherShardCountAreRefusedByName() throws Exception {
    Connection connection = own(DriverManager.getConnection(url()));
    execute(connection, "UPDATE understudy_format SET shards = 128");
    assertMentions("have 128 shards", assertThrows(DurableException.class, () -> open(store)));
    execute(connection, "UPDATE understudy_format SET version = 2");
    assertMentions("have format 2", assertThrows(DurableException.class, () -> open(store)));
  }
}
