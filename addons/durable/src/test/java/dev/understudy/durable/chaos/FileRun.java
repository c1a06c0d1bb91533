package dev.understudy.durable.chaos;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.Store;
import dev.understudy.durable.chaos.Books.Transfer;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;

/**
 * One JVM sends and hosts on a SQLite file, and is killed again and again. It reports each transfer
 * when its send has returned, and its successor goes on behind the last that was reported. So an
 * accepted transfer is never sent again, and one whose fate is unknown is, under its id.
 */
final class FileRun {
  private static final int MOST_BETWEEN_KILLS = 4_000;

  private FileRun() {}

  static Outcome run(long seed, long messages, Path folder, Consumer<String> progress)
      throws Exception {
    Path file = folder.resolve("chaos.db");
    String url = "jdbc:sqlite:" + file;
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(Books.JOURNAL);
    }
    Random random = new Random(seed);
    long[] accepted = new long[Orders.SENDERS];
    int kills = 0;
    do {
      String from = Longs.join(",", accepted);
      try (Jvm jvm = new Jvm(folder.resolve("host.log"), FileRun.class, file, seed, from)) {
        for (int i = random.nextInt(MOST_BETWEEN_KILLS); i >= 0; i--) {
          int sender = jvm.output().read();
          checkState(sender >= 0, "the host ended by itself");
          accepted[sender]++;
        }
        jvm.kill();
        for (int sender; (sender = jvm.output().read()) >= 0; ) {
          accepted[sender]++;
        }
      }
      kills++;
      progress.accept(String.format("%,d messages; KILL", 2 * Arrays.stream(accepted).sum()));
    } while (2 * Arrays.stream(accepted).sum() < messages);

    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = Durable.open(system, Store.file(file));
      durable.host(Books.spec());
      for (int sender = 0; sender < accepted.length; sender++) {
        tell(durable, ordersAfter(seed, sender, accepted[sender]++).next());
      }
      Audit audit = new Audit(seed, accepted);
      audit.awaitTheEnd(durable);
      return new Outcome(
          audit.messages(), Map.of("hosts killed", kills), audit.faults(durable, url));
    }
  }

  /** The arguments are the file, the seed, and how many transfers each sender has behind it. */
  public static void main(String[] arguments) throws IOException {
    Durable durable = Durable.open(ActorSystem.create(), Store.file(Path.of(arguments[0])));
    durable.host(Books.spec());
    List<String> behind = Splitter.on(',').splitToList(arguments[2]);
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          failure.printStackTrace();
          Runtime.getRuntime().halt(1);
        });
    for (int i = 0; i < behind.size(); i++) {
      int sender = i;
      Orders orders = ordersAfter(Long.parseLong(arguments[1]), i, Long.parseLong(behind.get(i)));
      new Thread(() -> send(durable, orders, sender)).start();
    }
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  private static void send(Durable durable, Orders orders, int sender) {
    while (true) {
      tell(durable, orders.next());
      System.out.write(sender);
      System.out.flush();
    }
  }

  private static Orders ordersAfter(long seed, int sender, long count) {
    Orders orders = new Orders(seed, sender);
    orders.next(count).forEach(sent -> {});
    return orders;
  }

  private static void tell(Durable durable, Transfer transfer) {
    durable.ref(Books.ACCOUNT, transfer.from()).withId(transfer.id()).tell(transfer);
  }
}
