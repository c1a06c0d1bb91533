package dev.understudy.durable.chaos;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.understudy.durable.Durable;
import dev.understudy.durable.KindStatus;
import dev.understudy.durable.chaos.Books.Account;
import dev.understudy.durable.chaos.Books.Style;
import dev.understudy.durable.chaos.Books.Transfer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Works out from the accepted transfers what the database must hold, and compares. */
final class Audit {
  /** How long nothing may be handled before what is missing counts as lost. */
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final Map<String, Account> expected = new TreeMap<>();
  private final Multiset<String> journaled = HashMultiset.create();
  private long transfers;

  /** Takes the number of transfers that each sender has had accepted. */
  Audit(long seed, long[] accepted) {
    IntStream.range(0, Books.ACCOUNTS).forEach(i -> expected.put(Books.key(i), Account.opened()));
    for (int sender = 0; sender < accepted.length; sender++) {
      new Orders(seed, sender).next(accepted[sender]).forEach(this::expect);
    }
  }

  private void expect(Transfer transfer) {
    transfers++;
    expected.compute(transfer.from(), (key, account) -> account.plus(-transfer.cents(), 1, 0));
    expected.compute(transfer.to(), (key, account) -> account.plus(transfer.cents(), 0, 1));
    if (transfer.style() == Style.JOURNALED) {
      journaled.add(transfer.id());
    }
  }

  /** Returns the number of transfers and deposits. */
  long messages() {
    return 2 * transfers;
  }

  static Function<String, Account> accountsIn(Durable durable) {
    return key -> durable.ref(Books.ACCOUNT, key).state().orElseGet(Account::opened);
  }

  /** Waits until nothing is left to handle, or nothing is handled any more. */
  void awaitTheEnd(Durable durable) throws InterruptedException {
    long before = -1;
    for (long since = System.nanoTime(); System.nanoTime() - since < PATIENCE.toNanos(); ) {
      List<Account> accounts = expected.keySet().stream().map(accountsIn(durable)).toList();
      long handled = accounts.stream().mapToLong(each -> each.transfers() + each.deposits()).sum();
      boolean broken = accounts.stream().anyMatch(each -> !each.anomalies().isEmpty());
      if ((handled >= messages() || broken) && durable.status(Books.ACCOUNT).backlog() == 0) {
        return;
      } else if (handled != before) {
        before = handled;
        since = System.nanoTime();
      }
      Thread.sleep(500);
    }
  }

  /** Returns every difference from what must be in the database. */
  List<String> faults(Durable durable, String url) throws SQLException {
    List<String> faults = new ArrayList<>();
    KindStatus status = durable.status(Books.ACCOUNT);
    if (status.backlog() + status.stuckKeys() + status.deadLetters() > 0) {
      faults.add(
          "left over: "
              + status.backlog()
              + " messages, "
              + status.deadLetters()
              + " dead letters, stuck "
              + durable.stuckKeys(Books.ACCOUNT, 3));
    }
    faults.addAll(compare(accountsIn(durable)));
    Multiset<String> rows = HashMultiset.create();
    try (Connection connection = DriverManager.getConnection(url);
        Statement query = connection.createStatement();
        ResultSet row = query.executeQuery("SELECT transfer FROM chaos_journal")) {
      while (row.next()) {
        rows.add(row.getString(1));
      }
    }
    if (!rows.equals(journaled)) {
      faults.add("journal: " + rows.size() + " rows are not the " + journaled.size() + " expected");
    }
    return faults;
  }

  List<String> compare(Function<String, Account> stored) {
    List<String> faults = new ArrayList<>();
    long cents = 0;
    for (Map.Entry<String, Account> right : expected.entrySet()) {
      String key = right.getKey();
      Account account = stored.apply(key);
      cents += account.cents();
      account.anomalies().forEach(anomaly -> faults.add("order: " + key + " " + anomaly));
      if (!sums(account).equals(sums(right.getValue()))) {
        faults.add("effects: " + key + " has " + sums(account) + ", not " + sums(right.getValue()));
      }
    }
    if (cents != Books.ACCOUNTS * Books.OPENING_CENTS) {
      faults.add(0, "money: " + cents + " cents, not " + Books.ACCOUNTS * Books.OPENING_CENTS);
    }
    return faults;
  }

  private static String sums(Account account) {
    return "%d cents from %d transfers and %d deposits"
        .formatted(account.cents(), account.transfers(), account.deposits());
  }
}
