package dev.understudy.actor;

import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Kernel;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Simulator;
import dev.understudy.spi.Subtree;
import java.util.function.Function;

/** What the supervisor and test kit modules may do that users may not. */
final class Internals implements Kernel {
  @Override
  public Subtree subtree(Object parent, String name, Function<Subtree, RestartLogic> logic) {
    Node node =
        parent instanceof Instance<?> context ? context.cellAsParent() : Node.behind(parent);
    SupervisorNode supervisor = new SupervisorNode(node, name, logic);
    node.adopt(supervisor, null);
    return supervisor;
  }

  @Override
  public void simulate(Object builder, Simulator simulator) {
    ((ActorSystem.Builder) builder).simulator = simulator;
  }

  @Override
  public void crash(Object ref, Throwable cause) {
    if (!(Node.behind(ref) instanceof ActorCell<?> cell)) {
      throw new IllegalArgumentException(ref + " is a pool; crash one of its workers instead");
    }
    cell.inflict(cause);
  }

  @Override
  public Waits waits(Object system) {
    return ((ActorSystem) system).root.services.waits;
  }
}
