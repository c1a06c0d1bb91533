package dev.understudy.durable.manual;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableContext;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import java.nio.file.Path;
import java.time.Duration;

public final class Bank {
  sealed interface Command {}

  record Deposit(long cents) implements Command {}

  record Transfer(String to, long cents) implements Command {}

  record Balance(long cents) {}

  static final Kind<Command, Balance> ACCOUNT = Kind.of("account", Command.class, Balance.class);

  static Balance handle(Balance balance, Command command, DurableContext<Command> context) {
    long cents = balance.cents();
    if (command instanceof Deposit deposit) {
      cents += deposit.cents();
    } else if (command instanceof Transfer transfer && transfer.cents() <= cents) {
      context.send(ACCOUNT, transfer.to(), new Deposit(transfer.cents()));
      cents -= transfer.cents();
    }
    context.reply(cents);
    return new Balance(cents);
  }

  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = Durable.open(system, Store.file(Path.of(args[0])));
      durable.host(DurableSpec.of(ACCOUNT, key -> new Balance(0), Bank::handle));

      var alice = durable.ref(ACCOUNT, "alice");
      alice.tell(new Deposit(1000)); // returns when the message is stored
      long left = alice.ask(new Transfer("bob", 250), Long.class, Duration.ofSeconds(30)).join();
      System.out.println("alice has " + left); // 750, and 1500 on the second run
    }
  }
}
