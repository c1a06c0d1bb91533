package dev.understudy.durable.store;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.durable.format.Micros;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/**
 * Renews the lease and listens for hints, on a thread and a connection of its own, so that neither
 * busy handlers nor an exhausted pool can cost a host its shards.
 */
final class Keeper {
  private static final int LISTEN_MILLIS = 50;

  private final Postgres database;
  private final LongSupplier host;
  private final Consumer<Hint> listener;
  private final PostgresLink link;
  private final long periodNanos;
  private final Thread thread;
  private volatile boolean stopped;

  private Keeper(Postgres database, String name, LongSupplier host, Consumer<Hint> listener) {
    long period = database.settings().lease() / 4;
    this.database = database;
    this.host = host;
    this.listener = listener;
    this.link = database.link(Math.max(period, Micros.SECOND));
    this.periodNanos = TimeUnit.MICROSECONDS.toNanos(period);
    this.thread = new Thread(this::run, name);
  }

  static Keeper start(Postgres database, String name, LongSupplier host, Consumer<Hint> listener) {
    Keeper keeper = new Keeper(database, name, host, listener);
    keeper.thread.setDaemon(true);
    keeper.thread.start();
    return keeper;
  }

  private void run() {
    while (!stopped) {
      try (link) {
        serve();
      } catch (SQLException | RuntimeException e) {
        // The engine reports an outage when it meets it.
        LockSupport.parkNanos(Math.min(periodNanos, TimeUnit.MILLISECONDS.toNanos(250)));
      }
    }
  }

  private void serve() throws SQLException {
    PGConnection driver = link.connected().unwrap(PGConnection.class);
    try {
      listen("LISTEN ");
      listener.accept(Hint.HOSTS); // for whatever was announced while nobody listened
      long renewed = System.nanoTime() - periodNanos;
      while (!stopped) {
        if (System.nanoTime() - renewed >= periodNanos) {
          renewed = System.nanoTime();
          renew();
        }
        if (database.isDirect()) {
          pass(driver.getNotifications((int) Math.min(LISTEN_MILLIS, periodNanos / 2_000_000)));
        } else {
          LockSupport.parkNanos(periodNanos / 2);
        }
      }
      listen("UNLISTEN ");
    } catch (SQLException | RuntimeException e) {
      link.abort(); // the pool must not hand out a connection that still listens
      throw e;
    }
  }

  /** With no host this changes nothing, but still finds out that a connection has gone silent. */
  private void renew() throws SQLException {
    link.run(Database.Mode.AUTO, tx -> Hosts.renew(tx, host.getAsLong()));
  }

  private void listen(String command) throws SQLException {
    if (database.isDirect()) {
      link.run(Database.Mode.AUTO, tx -> tx.update(command + database.channel()));
    }
  }

  private void pass(PGNotification @Nullable [] notifications) {
    if (notifications == null) {
      return;
    }
    for (PGNotification each : notifications) {
      String text = each.getParameter();
      if (!text.endsWith(" " + database.session())) {
        listener.accept(text.startsWith(Hint.MAIL.name()) ? Hint.MAIL : Hint.HOSTS);
      }
    }
  }

  void stop() {
    stopped = true;
    LockSupport.unpark(thread);
    Uninterruptibles.joinUninterruptibly(thread, Duration.ofMillis(500));
    if (thread.isAlive()) {
      link.abort();
      thread.interrupt();
      Uninterruptibles.joinUninterruptibly(thread, Duration.ofMillis(250));
    }
  }
}
