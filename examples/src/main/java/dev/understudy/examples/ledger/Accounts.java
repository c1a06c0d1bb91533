package dev.understudy.examples.ledger;

import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableContext;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import java.time.Duration;

/**
 * The application: accounts with standing orders, and a tally of the payments that have arrived.
 * Nothing here deals with crashes. A message's new state, sends and timer commit together.
 */
final class Accounts {
  static final int COUNT = 100;
  static final long OPENING_CENTS = 100_000;
  static final Kind<Command, Balance> ACCOUNT =
      Kind.of("demo-account", Command.class, Balance.class);
  static final Kind<Deposit, Tally> TALLY = Kind.of("demo-tally", Deposit.class, Tally.class);

  sealed interface Command {}

  /** Makes a payment now, and then {@code left - 1} more. */
  record Pay(String run, int account, int left) implements Command {
    int payee() {
      return (account + left) % COUNT;
    }

    long cents() {
      return 1 + (long) account * left % 500;
    }
  }

  record Deposit(String run, long cents) implements Command {}

  record Balance(long cents) {}

  record Tally(long payments) {}

  private Accounts() {}

  /** Each run has keys of its own, so that a database can be used again. */
  static String key(String run, int account) {
    return run + "/" + account;
  }

  static void host(Durable durable) {
    durable.host(DurableSpec.of(ACCOUNT, key -> new Balance(OPENING_CENTS), Accounts::receive));
    durable.host(
        DurableSpec.of(
            TALLY,
            run -> new Tally(0),
            (tally, deposit, context) -> new Tally(tally.payments() + 1)));
  }

  private static Balance receive(
      Balance balance, Command command, DurableContext<Command> context) {
    if (command instanceof Deposit deposit) {
      context.send(TALLY, deposit.run(), deposit);
      return new Balance(balance.cents() + deposit.cents());
    }
    Pay pay = (Pay) command;
    context.send(ACCOUNT, key(pay.run(), pay.payee()), new Deposit(pay.run(), pay.cents()));
    if (pay.left() > 1) {
      context.after(
          "next", Duration.ofMillis(50), new Pay(pay.run(), pay.account(), pay.left() - 1));
    }
    return new Balance(balance.cents() - pay.cents());
  }

  static long paymentsSoFar(Durable durable, String run) {
    return durable.ref(TALLY, run).state().map(Tally::payments).orElse(0L);
  }
}
