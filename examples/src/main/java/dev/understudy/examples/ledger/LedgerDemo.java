package dev.understudy.examples.ledger;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableException;
import dev.understudy.examples.ledger.Accounts.Balance;
import dev.understudy.examples.ledger.Accounts.Command;
import dev.understudy.examples.ledger.Accounts.Pay;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Values;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Stores standing orders, has other JVMs carry them out, kills one, and checks the books. */
@CommandLine.Command(
    name = "ledger",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "Durable accounts pay each other while their JVM is killed, and no payment is lost or doubled.",
      "It uses a temporary SQLite file, or PostgreSQL with --database."
    })
public final class LedgerDemo implements Callable<Integer> {
  private static final int MAX_HOSTS = 8;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many payments each of the 100 accounts makes.")
  int rounds = 40;

  @Option(
      names = "--database",
      paramLabel = "URL",
      description = "As in jdbc:postgresql://127.0.0.1/bank?user=me. The demo's rows stay there.")
  @Nullable String database;

  @Option(
      names = "--hosts",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many JVMs host the accounts, at most 8. More than one needs --database.")
  int hosts = 1;

  @Option(
      names = "--kill-one",
      description = "Kills a host in the middle, as kill -9 does. On a file that always happens.")
  boolean killOne;

  @Spec @Nullable CommandSpec command;

  private final String run = UUID.randomUUID().toString().substring(0, 8);

  @Override
  public Integer call() throws IOException {
    if (database != null && !database.startsWith("jdbc:postgresql:")) {
      throw usage("--database must begin with jdbc:postgresql:");
    } else if (hosts > MAX_HOSTS) {
      throw usage("--hosts must be at most " + MAX_HOSTS + ", got " + hosts);
    } else if (hosts > 1 && database == null) {
      throw usage("--hosts " + hosts + " needs --database, since a file serves one process");
    }
    try (StopSignal stop = StopSignal.listen()) {
      return database == null ? onAFile(stop) : run(database, killOne, stop);
    } catch (DurableException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private int onAFile(StopSignal stop) throws IOException {
    Path folder = Files.createTempDirectory("understudy-ledger");
    try {
      return run(folder.resolve("ledger.db").toAbsolutePath().toString(), true, stop);
    } finally {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  private int run(String place, boolean kill, StopSignal stop) throws IOException {
    try (ActorSystem system = ActorSystem.create()) {
      Map<String, Command> orders = new HashMap<>();
      for (int account = 0; account < Accounts.COUNT; account++) {
        orders.put(Accounts.key(run, account), new Pay(run, account, rounds));
      }
      LedgerHost.open(system, place).tellAll(Accounts.ACCOUNT, orders); // No host is running yet.
      System.out.println("stored " + orders.size() + " standing orders");
    }
    try (Hosts jvms = new Hosts(place, run)) {
      for (int i = 0; i < hosts; i++) {
        jvms.start();
      }
      follow(jvms, kill, stop);
    }
    if (stop.isRequested()) {
      System.err.println("ledger: stopped before the end");
      return 1;
    }
    try (ActorSystem system = ActorSystem.create()) {
      return audit(LedgerHost.open(system, place));
    }
  }

  private void follow(Hosts jvms, boolean kill, StopSignal stop) throws IOException {
    boolean killIsDue = kill;
    for (long done = 0; done < payments() && !stop.isRequested(); ) {
      long before = done;
      done = jvms.nextTally();
      if (done * 10 / payments() > before * 10 / payments()) {
        System.out.println(done + " of " + payments() + " payments");
      }
      if (killIsDue && done >= payments() / 3) {
        killIsDue = false;
        jvms.killOne();
      }
    }
  }

  private long payments() {
    return (long) rounds * Accounts.COUNT;
  }

  /** Makes the same payments in memory, and compares every balance. */
  private int audit(Durable durable) {
    long[] right = new long[Accounts.COUNT];
    Arrays.fill(right, Accounts.OPENING_CENTS);
    for (int account = 0; account < Accounts.COUNT; account++) {
      for (int left = rounds; left > 0; left--) {
        Pay pay = new Pay(run, account, left);
        right[account] -= pay.cents();
        right[pay.payee()] += pay.cents();
      }
    }
    long[] stored =
        IntStream.range(0, Accounts.COUNT)
            .mapToObj(account -> durable.ref(Accounts.ACCOUNT, Accounts.key(run, account)).state())
            .mapToLong(balance -> balance.map(Balance::cents).orElse(Accounts.OPENING_CENTS))
            .toArray();
    long wrong = IntStream.range(0, Accounts.COUNT).filter(i -> stored[i] != right[i]).count();
    long made = Accounts.paymentsSoFar(durable, run);
    System.out.printf(
        "%s payments, %s cents in all: %s balances are right, %s are wrong%n",
        made, Arrays.stream(stored).sum(), Accounts.COUNT - wrong, wrong);
    return wrong == 0 && made == payments() ? 0 : 1;
  }

  private ParameterException usage(String problem) {
    return new ParameterException(checkNotNull(command).commandLine(), problem);
  }
}
