package dev.understudy.spring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.fixtures.Rig;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** With real transactions, on an SQLite file. */
class AfterCommitTest {
  @RegisterExtension final Rig rig = new Rig();
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private DataSource database;
  private JdbcTemplate jdbc;
  private ActorRef<String> mailer;

  @BeforeEach
  void open(@TempDir Path folder) {
    database = new DriverManagerDataSource("jdbc:sqlite:" + folder.resolve("shop.db"));
    jdbc = new JdbcTemplate(database);
    jdbc.execute("create table orders (item text)");
    mailer =
        rig.system()
            .spawn(
                ActorSpec.<String>of(
                    () ->
                        (note, context) ->
                            seen.add(
                                note
                                    + jdbc.queryForList("select item from orders", String.class))));
  }

  private void transact(int propagation, Consumer<TransactionStatus> work) {
    TransactionTemplate template =
        new TransactionTemplate(new DataSourceTransactionManager(database));
    template.setPropagationBehavior(propagation);
    template.executeWithoutResult(work);
  }

  private void transact(Consumer<TransactionStatus> work) {
    transact(TransactionDefinition.PROPAGATION_REQUIRED, work);
  }

  private void expect(String... messages) {
    rig.assertLedger(messages.length);
    assertEquals(List.of(messages), seen);
  }

  @Test
  void actorGetsTheMessagesInOrderAndFindsWhatWasWritten() {
    transact(
        transaction -> {
          AfterCommit.tell(mailer, "order placed");
          AfterCommit.tell(mailer, "second");
          mailer.tell("plain");
          Rig.until(() -> !seen.isEmpty());
          jdbc.update("insert into orders values ('tea')");
        });
    expect("plain[]", "order placed[tea]", "second[tea]");
  }

  @Test
  void rollbackSendsNothingAndNoTransactionSendsAtOnce() {
    transact(
        transaction -> {
          AfterCommit.tell(mailer, "rolled back");
          transact(
              TransactionDefinition.PROPAGATION_REQUIRES_NEW,
              inner -> AfterCommit.tell(mailer, "inner"));
          transaction.setRollbackOnly();
        });
    AfterCommit.tell(mailer, "outside");
    assertThrows(NullPointerException.class, () -> AfterCommit.tell(mailer, null));
    expect("inner[]", "outside[]");
  }

  @Test
  void rollbackToASavepointTakesBackOnlyWhatCameAfterIt() {
    transact(
        outer -> {
          AfterCommit.tell(mailer, "before");
          transact(
              TransactionDefinition.PROPAGATION_NESTED,
              nested -> {
                AfterCommit.tell(mailer, "taken back");
                nested.setRollbackOnly();
              });
          transact(
              TransactionDefinition.PROPAGATION_NESTED, nested -> AfterCommit.tell(mailer, "kept"));
        });
    expect("before[]", "kept[]");
  }

  @Test
  void otherCallbacksOfTheCommitCanSendAndCannotPreventASend() {
    TransactionSynchronization other =
        new TransactionSynchronization() {
          @Override
          public void afterCommit() {
            AfterCommit.tell(mailer, "from a callback");
            throw new IllegalStateException();
          }
        };
    assertThrows(
        IllegalStateException.class,
        () ->
            transact(
                transaction -> {
                  TransactionSynchronizationManager.registerSynchronization(other);
                  AfterCommit.tell(mailer, "committed");
                }));
    expect("committed[]", "from a callback[]");
  }
}
