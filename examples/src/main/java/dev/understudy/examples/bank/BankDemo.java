package dev.understudy.examples.bank;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Ledger;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.support.Values;
import dev.understudy.pool.Keyed;
import java.io.IOException;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** An actor for each account. Neither a crash nor a close cuts a transfer in half. */
@Command(
    name = "bank",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "Transfers between accounts, each an actor, through crashes and a close in mid-flight.",
      "It ends by counting the money, also after Ctrl-C."
    })
public final class BankDemo implements Callable<Integer> {
  @Option(
      names = "--accounts",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many accounts there are.")
  int accounts = 1_000;

  @Option(
      names = "--active",
      paramLabel = "N",
      converter = Values.Positive.class,
      description = "How many of them have an actor at once.")
  int active = 200;

  @Option(
      names = "--transfers",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "How many transfers to order.")
  int transfers = 100_000;

  @Option(
      names = "--crash-rate",
      paramLabel = "SHARE",
      converter = Values.ShareBelowOne.class,
      description = "The share of writes that fail and crash their account.")
  double crashRate = 0.01;

  @Mixin ConsoleOption console = new ConsoleOption();

  private final Ledger ledger = new Ledger();

  private sealed interface Order {}

  private record Transfer(long amount, ActorRef<Order> to) implements Order {}

  private record Deposit(long amount) implements Order {}

  private final class Account implements Actor<Order> {
    private final int number;
    private final Vault vault;
    private long balance;

    /** Runs for the first message, and again after each crash and each passivation. */
    Account(int number, Vault vault) {
      this.number = number;
      this.vault = vault;
      this.balance = vault.load(number);
    }

    @Override
    public void receive(Order order, Context<Order> context) throws IOException {
      if (order instanceof Deposit deposit) {
        balance += deposit.amount();
        vault.save(number, balance); // If this throws, the wrong balance ends with this instance.
      } else if (order instanceof Transfer transfer && transfer.amount() <= balance) {
        balance -= transfer.amount();
        vault.save(number, balance);
        ledger.tell(transfer.to(), new Deposit(transfer.amount()));
      }
    }
  }

  @Override
  public Integer call() {
    Terminal.muteEventLog();
    Vault vault = new Vault(crashRate);
    try (StopSignal stop = StopSignal.listen()) {
      ActorSystem system = ActorSystem.create();
      try (system) {
        console.show(system);
        Keyed<Integer, Order> bank =
            Keyed.<Integer, Order>builder("accounts", number -> new Account(number, vault))
                .maxActive(active)
                .configure(spec -> spec.withAttempts(Integer.MAX_VALUE))
                .build(system);
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < transfers && !stop.isRequested(); i++) {
          Transfer transfer =
              new Transfer(random.nextInt(1, 200), bank.ref(random.nextInt(accounts)));
          ledger.tell(bank.ref(random.nextInt(accounts)), transfer);
        }
        System.out.println("closing with " + ledger.open(system.totals()) + " messages under way");
      } // The accounts drain together, so each transfer's deposit still finds its account.
      return Math.max(audit(vault), ledger.report(system.totals()));
    }
  }

  private int audit(Vault vault) {
    long before = accounts * Vault.OPENING_BALANCE;
    long after = vault.total(accounts);
    System.out.println("crashes: " + vault.failures());
    System.out.println(
        "money: " + before + " before, " + after + (before == after ? " after" : " AFTER"));
    return before == after ? 0 : 1;
  }
}
