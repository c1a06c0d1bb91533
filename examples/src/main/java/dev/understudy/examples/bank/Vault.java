package dev.understudy.examples.bank;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/** Stands for a database of balances, in which a share of the writes fail and change nothing. */
final class Vault {
  static final long OPENING_BALANCE = 1_000;

  private final Map<Integer, Long> balances = new ConcurrentHashMap<>();
  private final LongAdder failures = new LongAdder();
  private final double failureRate;

  Vault(double failureRate) {
    this.failureRate = failureRate;
  }

  long load(int account) {
    return balances.getOrDefault(account, OPENING_BALANCE);
  }

  void save(int account, long balance) throws IOException {
    if (ThreadLocalRandom.current().nextDouble() < failureRate) {
      failures.increment();
      throw new IOException("the vault did not take the balance of account " + account);
    }
    balances.put(account, balance);
  }

  long failures() {
    return failures.sum();
  }

  long total(int accounts) {
    return IntStream.range(0, accounts).mapToLong(this::load).sum();
  }
}
