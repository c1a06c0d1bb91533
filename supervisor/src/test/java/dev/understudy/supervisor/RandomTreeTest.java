package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Totals;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Random trees under random crashes, failed starts, forwarding and stops. */
class RandomTreeTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void everyTreeClosesWithItsInstancesApartItsOrderKeptAndItsLedgerBalanced() {
    for (int seed = 0; seed < Integer.getInteger("trees", 100); seed++) {
      new Round(seed).play();
    }
  }

  private record Mail(int number, int dice) {}

  private final class Round {
    private final int seed;
    private final Random random;
    private final ActorSystem system = rig.build(builder -> builder.threads(3));
    private final List<ActorRef<Mail>> actors = new ArrayList<>();
    private final List<Supervisor> supervisors = new ArrayList<>();
    private final Queue<String> violations = new ConcurrentLinkedQueue<>();
    private final AtomicInteger alive = new AtomicInteger();
    private final AtomicLong sent = new AtomicLong();

    Round(int seed) {
      this.seed = seed;
      this.random = new Random(seed);
    }

    void play() {
      supervisors.add(Supervisor.create(system, "top", policy().withUnlimitedRestarts()));
      for (int number = 1; number <= 150; number++) {
        int dice = random.nextInt(100);
        if (number < 10 || dice < 3) {
          grow("n" + number);
        } else if (!actors.isEmpty() && dice == 3) {
          pick(actors).stop();
        } else if (!actors.isEmpty()
            && pick(actors).offer(new Mail(number, dice)) == SendResult.ACCEPTED) {
          sent.incrementAndGet();
        }
      }
      if (random.nextInt(10) == 0) {
        pick(supervisors).stop(Duration.ofMillis(random.nextInt(2)));
      }
      String where = "seed " + seed;
      Supervisor top = supervisors.get(0);
      top.stop();
      assertDoesNotThrow(
          () -> top.termination().get(30, TimeUnit.SECONDS),
          () -> where + "\n" + system.snapshot());
      system.close();
      Totals totals = system.totals();
      assertEquals(List.of(), List.copyOf(violations), where);
      assertEquals(0, alive.get(), where);
      assertEquals(sent.get(), totals.handled() + totals.failed() + totals.deadLettered(), where);
    }

    private <T> T pick(List<T> all) {
      return all.get(random.nextInt(all.size()));
    }

    private Policy policy() {
      Policy policy =
          pick(List.of(Policy.oneForOne(), Policy.oneForAll(), Policy.restForOne()))
              .withMaxRestarts(random.nextInt(4), HOUR)
              .on(IllegalStateException.class, pick(List.of(Directive.values())));
      return random.nextInt(4) == 0
          ? policy.withBackoff(Duration.ZERO, Duration.ofNanos(200_000))
          : policy;
    }

    private void grow(String name) {
      try {
        if (random.nextInt(4) == 0) {
          supervisors.add(Supervisor.create(pick(supervisors), name, policy()));
          return;
        }
        Memory memory = new Memory(actors.isEmpty() ? null : pick(actors));
        ActorSpec<Mail> spec =
            ActorSpec.of(name, () -> new Player(memory))
                .withCapacity(1 + random.nextInt(20))
                .withAttempts(1 + random.nextInt(2));
        actors.add(
            pick(supervisors)
                .spawn(spec, random.nextInt(4) == 0 ? pick(List.of(Role.values())) : Role.WORKER));
      } catch (IllegalStateException e) {
        assertTrue(e.getMessage().contains("stopping or has ended"), e::toString);
      }
    }

    /** What the instances of one actor share, without a lock: they must not overlap. */
    private static final class Memory {
      final ActorRef<Mail> older;
      boolean taken;
      int lastNumber;

      Memory(ActorRef<Mail> older) {
        this.older = older;
      }
    }

    private final class Player implements Actor<Mail> {
      private final Memory memory;

      Player(Memory memory) {
        this.memory = memory;
      }

      @Override
      public void onStart(Context<Mail> context) throws IOException {
        alive.incrementAndGet();
        if (memory.taken) {
          violations.add(context.self() + " started beside itself");
        }
        memory.taken = true;
        if (ThreadLocalRandom.current().nextInt(15) == 0) {
          throw new IOException();
        }
      }

      @Override
      public void receive(Mail mail, Context<Mail> context) throws IOException {
        if (mail.number > 0 && mail.number < memory.lastNumber) {
          violations.add(context.self() + " got " + mail + " out of order");
        }
        memory.lastNumber = Math.max(memory.lastNumber, mail.number);
        if (mail.dice < 6) {
          throw new IllegalStateException();
        } else if (mail.dice < 14) {
          throw new IOException();
        } else if (mail.dice < 40 && memory.older != null) {
          sent.incrementAndGet();
          if (mail.dice < 20) {
            memory.older.<Boolean>ask(reply -> new Mail(0, 4), HOUR).join();
          } else {
            memory.older.tell(new Mail(0, mail.dice));
          }
        }
      }

      @Override
      public void onStop(Context<Mail> context, Exit exit) {
        memory.taken = false;
        alive.decrementAndGet();
      }
    }
  }
}
