package dev.understudy.benchmarks.savina;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Workload;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * A teller starts all its transfers among 1,000 accounts at once. An account that pays sets other
 * work aside until the payee has confirmed. Money moves to higher numbers only, so no cycle forms.
 */
public final class Bank<R> implements Workload {
  private static final int ACCOUNTS = 1000;
  private static final int PAYERS = 800;

  private record Transfer(int from, int to, int amount) {}

  private record Deposit(int from, int amount) {}

  private final Stage<R> stage;
  private final List<Transfer> transfers = new ArrayList<>();
  private final long[] changes = new long[ACCOUNTS];
  private final Result result = new Result();
  private final List<Account> books = Stream.generate(Account::new).limit(ACCOUNTS).toList();
  private final List<R> accounts;
  private final R teller;
  private int batches;

  /** Makes the same transfers, this many, in each batch. */
  public Bank(Stage<R> stage, int count) {
    this.stage = stage;
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < count; i++) {
      int from = random.nextInt(PAYERS);
      Transfer transfer =
          new Transfer(from, random.nextInt(from + 1, ACCOUNTS), random.nextInt(1000));
      transfers.add(transfer);
      changes[from] -= transfer.amount;
      changes[transfer.to] += transfer.amount;
    }
    this.accounts = stage.spawnAll(books);
    this.teller = stage.spawn(new Teller());
  }

  @Override
  public void run() throws InterruptedException {
    stage.tell(teller, Signal.START);
    result.expect("transfers confirmed", transfers.size());
    batches++;
    // Each change to a balance came before a confirmation that the teller has had.
    for (int i = 0; i < ACCOUNTS; i++) {
      Result.check("a balance", changes[i] * batches, books.get(i).balance);
    }
  }

  private final class Teller implements Script {
    private int confirmed;

    @Override
    public void receive(Object message, Object context) {
      if (message == Signal.START) {
        confirmed = 0;
        transfers.forEach(transfer -> stage.tell(accounts.get(transfer.from), transfer));
      } else if (++confirmed == transfers.size()) {
        result.set(confirmed);
      }
    }
  }

  private final class Account implements Script {
    private final Queue<Object> setAside = new ArrayDeque<>();
    private boolean paying;
    long balance;

    @Override
    public void receive(Object message, Object context) {
      if (message == Signal.DONE) {
        paying = false;
        stage.tell(teller, Signal.DONE);
        while (!paying && !setAside.isEmpty()) {
          book(setAside.remove());
        }
      } else if (paying) {
        setAside.add(message);
      } else {
        book(message);
      }
    }

    private void book(Object message) {
      if (message instanceof Transfer transfer) {
        balance -= transfer.amount;
        paying = true;
        stage.tell(accounts.get(transfer.to), new Deposit(transfer.from, transfer.amount));
      } else {
        Deposit deposit = (Deposit) message;
        balance += deposit.amount;
        stage.tell(accounts.get(deposit.from), Signal.DONE);
      }
    }
  }
}
