package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Parent;
import dev.understudy.spi.Bridge;
import dev.understudy.spi.Subtree;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

/** The supervisor behind a pool, and the steps that every kind of pool takes to set it up. */
final class PoolSupervisor {
  final Supervisor supervisor;
  final Subtree subtree;
  private final String name;

  PoolSupervisor(Parent parent, String name, Policy policy) {
    this.name = name;
    supervisor = Supervisor.create(parent, name, policy);
    subtree = (Subtree) Bridge.unwrap(supervisor);
    subtree.becomePool();
  }

  static int checkSize(int size) {
    checkArgument(size > 0, "a pool's size must be at least 1, got %s", size);
    return size;
  }

  /** Spawns the workers. If one cannot be, as when it gets no thread, the others are stopped. */
  <M> ImmutableList<ActorRef<M>> hire(ActorSpec<M> worker, int size) {
    ImmutableList.Builder<ActorRef<M>> workers = ImmutableList.builder();
    try {
      for (int number = 1; number <= size; number++) {
        workers.add(supervisor.spawn(worker.withName(name + "-" + number)));
      }
    } catch (RuntimeException | Error e) {
      supervisor.stop();
      throw e;
    }
    subtree.endWithChildren();
    return workers.build();
  }
}
