package dev.understudy.pool.keyed;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Ticker;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.pool.Keyed;
import dev.understudy.proof.Interleavings;
import dev.understudy.proof.Slow;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.system.TestHooks;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Simulator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Validate;
import org.junit.jupiter.api.Test;

/** Sends race with the passivation of a real key, and with the turns that end and start it. */
@Slow
public class PassivationLincheckTest {
  private static final String KEY = "key";

  @Test
  void aSendThatRacesWithPassivationIsNeitherLostNorReordered() {
    Interleavings.check(Race.class, "send", "passivate");
  }

  @Test
  void twoSendersRaceWithTheOldActorsEndAndStartOneSuccessor() {
    Interleavings.check(Race.class, "passivateAndSend", "sendOtherAndRunTurns");
  }

  /** A system without threads, in which one key is idle. */
  public static final class Race implements Simulator {
    private final Queue<Runnable> turns = new ConcurrentLinkedQueue<>();
    private final KeyedGroup<String, Integer> group;

    // Plain, as the library must order the calls of all the key's instances.
    private int instances;
    private int mostInstances;
    private int digits;
    private int others;
    private boolean passivatedWithMail;

    private boolean sent;
    private boolean otherSent;

    public Race() {
      ActorSystem.Builder builder = ActorSystem.builder();
      TestHooks.simulate(builder, this);
      group =
          (KeyedGroup<String, Integer>)
              Keyed.<String, Integer>builder("keys", key -> new Instance()).build(builder.build());
      group.ref(KEY).tell(1);
      runTurns();
    }

    @Operation
    public void send() {
      sent = group.ref(KEY).tell(2) && group.ref(KEY).tell(3);
      checkState(sent, "a send was refused");
    }

    @Operation
    public void passivateAndSend() {
      passivate();
      send();
    }

    @Operation
    public void sendOtherAndRunTurns() {
      otherSent = group.ref(KEY).tell(0);
      checkState(otherSent, "a send was refused");
      runTurns();
    }

    @Operation
    public void passivate() {
      ActorCell<Integer> cell = checkNotNull(group.directory.cellOf(KEY));
      Activation.of(cell).passivateIfIdleFor(0);
    }

    @Validate
    public void check() {
      runTurns();
      checkState(digits == (sent ? 123 : 1), "handled %s", digits);
      checkState(others == (otherSent ? 1 : 0), "handled %s of the other's", others);
      checkState(!passivatedWithMail, "an actor was passivated though it had mail");
      checkState(mostInstances == 1, "%s instances at once", mostInstances);
      checkState(group.active() == instances, "%s are active", group.active());
      group.stop();
      runTurns();
      checkState(group.exit() != null && instances == 0, "the group does not end");
    }

    private void runTurns() {
      for (Runnable turn = turns.poll(); turn != null; turn = turns.poll()) {
        turn.run();
      }
    }

    @Override
    public void enqueue(Runnable turn) {
      turns.add(turn);
    }

    @Override
    public Ticker ticker() {
      return new Ticker() {
        @Override
        public long read() {
          return 0;
        }
      };
    }

    @Override
    public void attach(Timers timers) {}

    @Override
    public boolean step(BooleanSupplier isOver, long deadline) {
      throw new IllegalStateException("nothing waits in this race");
    }

    @Override
    public double random() {
      return 0;
    }

    private final class Instance implements Actor<Integer> {
      Instance() {
        mostInstances = Math.max(mostInstances, ++instances);
      }

      @Override
      public void receive(Integer digit, Context<Integer> context) {
        if (digit == 0) {
          others++;
        } else {
          digits = digits * 10 + digit;
        }
      }

      @Override
      public void onStop(Context<Integer> context, Exit exit) {
        instances--;
        passivatedWithMail |= exit.reason() == Exit.Reason.PASSIVATED && digits != 1;
      }
    }
  }
}
