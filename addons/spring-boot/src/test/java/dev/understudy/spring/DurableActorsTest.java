package dev.understudy.spring;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.spring.Contexts.runner;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableRef;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import dev.understudy.fixtures.PostgresServer;
import dev.understudy.fixtures.Rig;
import dev.understudy.micrometer.ActorMetrics;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

class DurableActorsTest {
  record Add(long cents) {}

  record Balance(long cents) {}

  static final Kind<Add, Balance> ACCOUNT = Kind.of("account", Add.class, Balance.class);

  static class Bank {
    @Bean
    DurableSpec<Add, Balance> accounts() {
      return DurableSpec.of(
          ACCOUNT,
          key -> new Balance(0),
          (balance, add, context) -> {
            Balance next = new Balance(Math.addExact(balance.cents(), add.cents()));
            context.reply(next);
            return next;
          });
    }
  }

  static class Payments {
    private final JdbcTemplate jdbc;
    private final Durable durable;

    Payments(DataSource source, Durable durable) {
      this.jdbc = new JdbcTemplate(source);
      this.durable = durable;
    }

    @Transactional
    public void pay(String account, long cents) {
      jdbc.update("insert into payments values (?, ?)", account, cents);
      durable.ref(ACCOUNT, account).tell(new Add(cents));
    }

    @Transactional
    public void payAnd(String account, long cents, Runnable rest) {
      pay(account, cents);
      rest.run();
    }
  }

  @EnableTransactionManagement
  static class Transactions {
    @Bean
    PlatformTransactionManager manager(DataSource source) {
      return new DataSourceTransactionManager(source);
    }
  }

  /** With auto-commit off, nothing is committed by accident when a connection is given back. */
  private static ApplicationContextRunner onPostgres() throws Exception {
    PostgresServer.assumeInstalled();
    String url = PostgresServer.shared().newDatabase();
    new JdbcTemplate(new DriverManagerDataSource(url))
        .execute("create table payments (account text, cents bigint)");
    DataSource source =
        new DriverManagerDataSource(url) {
          @Override
          public Connection getConnection() throws SQLException {
            Connection connection = super.getConnection();
            connection.setAutoCommit(false);
            return connection;
          }
        };
    return runner(Bank.class, Transactions.class, Payments.class)
        .withBean(DataSource.class, () -> source)
        .withPropertyValues(
            "understudy.durable.poll-period=20ms", "understudy.durable.schema=mail");
  }

  private static DurableRef<Add, Balance> alice(ApplicationContext context) {
    return context.getBean(Durable.class).ref(ACCOUNT, "alice");
  }

  private static long balance(ApplicationContext context) {
    return alice(context).ask(new Add(0), Balance.class, Rig.PATIENCE).join().cents();
  }

  @Test
  void tellInsideATransactionCommitsOrRollsBackWithIt() throws Exception {
    onPostgres()
        .run(
            context -> {
              Payments payments = context.getBean(Payments.class);
              Runnable decline =
                  () -> {
                    throw new IllegalStateException("declined");
                  };
              assertThrows(
                  IllegalStateException.class, () -> payments.payAnd("alice", 1_000, decline));
              payments.payAnd("alice", 20, () -> assertEquals(0, balance(context)));
              alice(context).tell(new Add(3));

              until(() -> balance(context) == 23);
              JdbcTemplate jdbc = new JdbcTemplate(context.getBean(DataSource.class));
              assertEquals(
                  List.of(20L), jdbc.queryForList("select cents from payments", Long.class));
              assertFalse(
                  jdbc.queryForList("select from pg_tables where schemaname = 'mail'").isEmpty());
            });
  }

  @Test
  void tellFromTheCallbacksOfACommitIsStoredToo() throws Exception {
    onPostgres()
        .run(
            context -> {
              TransactionSynchronization late =
                  new TransactionSynchronization() {
                    @Override
                    public void afterCommit() {
                      alice(context).tell(new Add(20));
                    }

                    @Override
                    public void afterCompletion(int status) {
                      alice(context).tell(new Add(300));
                    }
                  };
              context
                  .getBean(Payments.class)
                  .payAnd(
                      "alice",
                      1,
                      () -> TransactionSynchronizationManager.registerSynchronization(late));
              until(() -> balance(context) == 321);
            });
  }

  @Test
  void metricsShowAKindsFiguresAndNoKey() {
    runner(Bank.class)
        .withBean(Store.class, Store::inMemory)
        .run(
            context -> {
              MeterRegistry registry = new SimpleMeterRegistry();
              ActorMetrics metrics = context.getBean(ActorMetrics.class);
              metrics.bindTo(registry);
              List.of(new Add(1), new Add(Long.MAX_VALUE), new Add(2))
                  .forEach(alice(context)::tell);
              until(
                  () -> {
                    metrics.refresh();
                    return figure(registry, "stuck.keys") == 1
                        && figure(registry, "backlog") == 2
                        && figure(registry, "oldest.millis") > 0
                        && figure(registry, "shards.held") == 64;
                  });
              assertTrue(registry.get("understudy.actor.failures").counter().count() > 0);
              assertFalse(
                  registry.getMeters().stream()
                      .anyMatch(meter -> meter.getId().toString().contains("alice")));
            });
  }

  private static double figure(MeterRegistry registry, String name) {
    Gauge gauge = registry.find("understudy.node." + name).tag("path", "/durable/account").gauge();
    return gauge == null ? -1 : gauge.value();
  }

  @Test
  void noStoreIsNeededUntilThereIsASpecAndThenItsLackIsNamed() {
    runner().run(context -> assertNull(context.getStartupFailure()));
    runner(Bank.class)
        .run(
            context -> {
              String why = Throwables.getRootCause(context.getStartupFailure()).getMessage();
              assertTrue(why.contains("DataSource") && why.contains("Store"), why);
            });
  }
}
