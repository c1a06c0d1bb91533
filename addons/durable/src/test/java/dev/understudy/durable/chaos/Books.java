package dev.understudy.durable.chaos;

import dev.understudy.durable.DurableContext;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The application under test. Every sender, accounts included, numbers its messages to each
 * account, which notes any that is not the next. Accounts may be overdrawn, so that the right
 * balances do not depend on timing.
 */
final class Books {
  static final int ACCOUNTS = 1_000;
  static final long OPENING_CENTS = 100_000;
  static final Kind<Entry, Account> ACCOUNT = Kind.of("account", Entry.class, Account.class);
  static final String JOURNAL = "CREATE TABLE chaos_journal (transfer text NOT NULL)";

  private static final int ANOMALIES_KEPT = 3;

  enum Style {
    PLAIN,
    /** The deposit waits for a durable timer. */
    DELAYED,
    /** The handler also inserts a row, in its own transaction. */
    JOURNALED
  }

  sealed interface Entry {}

  record Transfer(String sender, long number, String from, String to, long cents, Style style)
      implements Entry {
    String id() {
      return sender + "/" + from + "/" + number;
    }
  }

  record Due(String to, long cents) implements Entry {}

  record Deposit(String sender, long number, long cents) implements Entry {}

  record Account(
      long cents,
      long transfers,
      long deposits,
      Map<String, Long> lastFrom,
      Map<String, Long> lastTo,
      List<String> anomalies) {
    static Account opened() {
      return new Account(OPENING_CENTS, 0, 0, Map.of(), Map.of(), List.of());
    }

    Account plus(long moreCents, long moreTransfers, long moreDeposits) {
      return new Account(
          cents + moreCents,
          transfers + moreTransfers,
          deposits + moreDeposits,
          lastFrom,
          lastTo,
          anomalies);
    }

    Account heard(String sender, long number) {
      long last = lastFrom.getOrDefault(sender, 0L);
      List<String> noted = new ArrayList<>(anomalies);
      if (number != last + 1 && noted.size() < ANOMALIES_KEPT) {
        noted.add("got #" + number + " of " + sender + " after #" + last);
      }
      return new Account(cents, transfers, deposits, with(lastFrom, sender, number), lastTo, noted);
    }

    Account paid(String to, long number) {
      return new Account(cents, transfers, deposits, lastFrom, with(lastTo, to, number), anomalies);
    }

    private static Map<String, Long> with(Map<String, Long> numbers, String name, long number) {
      Map<String, Long> copy = new HashMap<>(numbers);
      copy.put(name, number);
      return copy;
    }
  }

  private Books() {}

  static String key(int account) {
    return "account-" + account % ACCOUNTS;
  }

  static DurableSpec<Entry, Account> spec() {
    return DurableSpec.of(ACCOUNT, key -> Account.opened(), Books::receive);
  }

  private static Account receive(Account account, Entry entry, DurableContext<Entry> context)
      throws SQLException {
    if (entry instanceof Deposit deposit) {
      return account.heard(deposit.sender(), deposit.number()).plus(deposit.cents(), 0, 1);
    } else if (entry instanceof Due due) {
      return pay(account, due, context);
    }
    Transfer transfer = (Transfer) entry;
    Account debited =
        account.heard(transfer.sender(), transfer.number()).plus(-transfer.cents(), 1, 0);
    Due due = new Due(transfer.to(), transfer.cents());
    context.reply(transfer.id());
    if (transfer.style() == Style.DELAYED) {
      context.after(transfer.id(), Duration.ofMillis(200), due);
      return debited;
    } else if (transfer.style() == Style.JOURNALED) {
      try (PreparedStatement insert =
          context.connection().prepareStatement("INSERT INTO chaos_journal VALUES (?)")) {
        insert.setString(1, transfer.id());
        insert.executeUpdate();
      }
    }
    return pay(debited, due, context);
  }

  private static Account pay(Account account, Due due, DurableContext<Entry> context) {
    long number = account.lastTo().getOrDefault(due.to(), 0L) + 1;
    context.send(ACCOUNT, due.to(), new Deposit(context.key(), number, due.cents()));
    return account.paid(due.to(), number);
  }
}
