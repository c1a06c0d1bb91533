package dev.understudy.durable.chaos;

import dev.understudy.durable.chaos.Books.Style;
import dev.understudy.durable.chaos.Books.Transfer;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** One sender's endless list of transfers, which the seed fixes. So the audit can replay it. */
final class Orders {
  static final int SENDERS = 8;

  /** Few, so that an account's state, which numbers its mail by sender, stays small. */
  private static final int PAYEES = 4;

  /** A quarter of the transfers are from so few accounts that each always has mail under way. */
  private static final int BUSY_ACCOUNTS = 10;

  private final String sender;
  private final SplittableRandom random;
  private final long[] numbers = new long[Books.ACCOUNTS];

  Orders(long seed, int sender) {
    this.sender = "sender-" + sender;
    this.random = new SplittableRandom(seed * SENDERS + sender);
  }

  Transfer next() {
    int from = random.nextInt(random.nextInt(4) == 0 ? BUSY_ACCOUNTS : Books.ACCOUNTS);
    int to = from + 1 + 97 * random.nextInt(PAYEES);
    int draw = random.nextInt(200);
    Style style = draw == 0 ? Style.JOURNALED : draw < 3 ? Style.DELAYED : Style.PLAIN;
    return new Transfer(
        sender, ++numbers[from], Books.key(from), Books.key(to), random.nextInt(1, 1_000), style);
  }

  Stream<Transfer> next(long count) {
    return Stream.generate(this::next).limit(count);
  }
}
