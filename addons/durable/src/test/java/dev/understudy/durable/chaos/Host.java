package dev.understudy.durable.chaos;

import com.zaxxer.hikari.HikariDataSource;
import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.Store;
import dev.understudy.durable.Unfenced;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;

/** One JVM that hosts the accounts on PostgreSQL, until its input ends. */
final class Host {
  static final Duration LEASE = Duration.ofSeconds(2);
  static final String READY = "ready";

  private Host() {}

  /** The arguments are the database's URL, and whether commits are fenced. */
  public static void main(String[] arguments) throws IOException {
    Store store =
        Boolean.parseBoolean(arguments[1]) ? Store.postgres(arguments[0]) : unfenced(arguments[0]);
    try (ActorSystem system = ActorSystem.create()) {
      Durable.builder(store).lease(LEASE).open(system).host(Books.spec());
      System.out.println(READY);
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }

  private static Store unfenced(String url) {
    HikariDataSource pool = new HikariDataSource();
    pool.setJdbcUrl(url);
    return Store.postgres(Unfenced.wrap(pool));
  }
}
