package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Tellers move money in two piped steps, and the bank closes while they do. */
class BankTest {
  private static final int TRANSFERS = 20;

  @RegisterExtension final Rig rig = new Rig();

  private record Booking(int amount, Reply<Integer> reply) {}

  private enum Transfer {
    ORDERED,
    WITHDRAWN,
    PAID
  }

  private static ActorRef<Booking> account(ActorSystem bank, AtomicInteger balance) {
    Actor<Booking> account =
        (booking, context) -> booking.reply.complete(balance.addAndGet(booking.amount));
    return bank.spawn(ActorSpec.of(() -> account).withCapacity(2));
  }

  private static void book(
      Context<Transfer> teller, ActorRef<Booking> account, int amount, Transfer next) {
    teller.pipe(
        account.<Integer>ask(reply -> new Booking(amount, reply), Rig.PATIENCE),
        (balance, failure) -> next);
  }

  @Test
  void closingInMidFlightConservesTheMoney() {
    for (int round = 0; round < 90; round++) {
      ActorSystem bank = rig.build(builder -> builder.threads(2));
      AtomicInteger from = new AtomicInteger(TRANSFERS);
      AtomicInteger to = new AtomicInteger();
      ActorRef<Booking> payer = account(bank, from);
      ActorRef<Booking> payee = account(bank, to);
      Actor<Transfer> teller =
          (transfer, context) -> {
            if (transfer == Transfer.ORDERED) {
              book(context, payer, -1, Transfer.WITHDRAWN);
            } else if (transfer == Transfer.WITHDRAWN) {
              book(context, payee, 1, Transfer.PAID);
            }
          };
      ActorSpec<Transfer> spec = ActorSpec.of("tellers", () -> teller);
      ActorRef<Transfer> tellers =
          switch (round % 3) {
            case 0 -> bank.spawn(spec);
            case 1 -> Pool.create(bank, spec, 3, Routing.balanced());
            default -> Pool.create(bank, spec, 3, Routing.roundRobin());
          };
      for (int i = 0; i < TRANSFERS; i++) {
        tellers.tell(Transfer.ORDERED);
      }
      rig.events.assertLedger(bank, 5 * TRANSFERS);
      assertEquals(List.of(0, TRANSFERS), List.of(from.get(), to.get()));
    }
    assertEquals(List.of(), rig.events.deadLetters());
  }
}
