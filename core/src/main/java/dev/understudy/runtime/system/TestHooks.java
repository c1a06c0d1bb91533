package dev.understudy.runtime.system;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.ask.AdaptedRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.scheduling.Aside;
import dev.understudy.runtime.scheduling.ExecutorTurn;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.tree.KeyGroup;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.spi.Simulator;
import java.util.function.BooleanSupplier;

/** What the test kit may do to a system that users may not. */
public final class TestHooks {
  private TestHooks() {}

  /** Makes the builder build simulated systems. */
  public static void simulate(ActorSystem.Builder builder, Simulator simulator) {
    ApiAccess.get().simulate(builder, simulator);
  }

  /** Fails the actor before its next message. */
  public static void crash(ActorRef<?> actor, Throwable cause) {
    cell(actor).inflict(cause);
  }

  /** Returns a test of whether the actor is done with all that its mailbox has accepted so far. */
  public static BooleanSupplier catchingUp(ActorRef<?> actor) {
    ActorCell<?> cell = cell(actor);
    Mark mark = new Mark();
    SendResult unused = cell.put(mark, Integer.MAX_VALUE);
    return () -> mark.reached || cell.exit() != null;
  }

  /** Returns whether a turn that a simulator was given is that of an actor on this very lane. */
  public static boolean isOn(Lane lane, Runnable turn) {
    return turn instanceof ExecutorTurn queued
        && queued.waiting() instanceof ActorCell<?> cell
        && lane.equals(cell.settings().lane());
  }

  /** Counts time that the calling simulated turn spends towards its actor's limits. */
  public static void spend(long nanos) {
    Runner runner = Runner.current();
    if (runner != null
        && runner.task() instanceof ActorCell<?> cell
        && cell.services().watchdog() instanceof Monitor monitor) {
      monitor.spend(nanos);
    }
  }

  /** Runs code from within a simulated turn, as another thread would. */
  public static void aside(Runnable code) {
    Aside.run(code);
  }

  private static ActorCell<?> cell(ActorRef<?> actor) {
    ActorRef<?> target = actor instanceof AdaptedRef<?, ?> adapted ? adapted.target() : actor;
    Node node = Nodes.behind(target);
    if (node instanceof ActorCell<?> cell) {
      return cell;
    } else if (!(node instanceof KeyGroup) || !(target instanceof Destination key)) {
      throw new IllegalArgumentException(actor + " is a pool; crash one of its workers instead");
    } else if (key.reached() instanceof ActorCell<?> cell) {
      return cell;
    }
    throw new IllegalStateException(actor + " has no actor to crash now; send it a message first");
  }

  /** A place in a mailbox, which no handler sees and no count includes. */
  private static final class Mark extends Envelope {
    volatile boolean reached;

    @Override
    public boolean admit(Participant actor, boolean isRetry) {
      reached = true;
      return false;
    }

    @Override
    public Object message() {
      return this;
    }

    @Override
    public boolean isInLedger() {
      return false;
    }
  }
}
