package dev.understudy.runtime.system;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.spi.Simulator;

/** What the test kit may do to a system that users may not. */
public final class TestHooks {
  private TestHooks() {}

  /** Makes the builder build simulated systems. */
  public static void simulate(ActorSystem.Builder builder, Simulator simulator) {
    ApiAccess.get().simulate(builder, simulator);
  }

  /** Fails the actor before its next message. */
  public static void crash(ActorRef<?> actor, Throwable cause) {
    if (!(Nodes.behind(actor) instanceof ActorCell<?> cell)) {
      throw new IllegalArgumentException(actor + " is a pool; crash one of its workers instead");
    }
    cell.inflict(cause);
  }
}
