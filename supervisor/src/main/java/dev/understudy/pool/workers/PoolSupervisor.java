package dev.understudy.pool.workers;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

/** The supervisor behind a pool, and the steps that every kind of pool takes to set it up. */
public final class PoolSupervisor {
  private final Supervisor supervisor;
  private final SupervisorNode node;
  private final String name;

  public PoolSupervisor(Parent parent, String name, Policy policy) {
    this.name = name;
    supervisor = Supervisor.create(parent, name, policy);
    node = (SupervisorNode) Nodes.behind(supervisor);
    node.stopChildrenTogether();
  }

  public static int checkSize(int size) {
    checkArgument(size > 0, "a pool's size must be at least 1, got %s", size);
    return size;
  }

  /** Spawns the workers. If one cannot be, as when it gets no thread, the others are stopped. */
  public <M> ImmutableList<ActorRef<M>> hire(ActorSpec<M> worker, int size) {
    ImmutableList.Builder<ActorRef<M>> workers = ImmutableList.builder();
    try {
      for (int number = 1; number <= size; number++) {
        workers.add(supervisor.spawn(worker.withName(name + "-" + number)));
      }
    } catch (RuntimeException | Error e) {
      supervisor.stop();
      throw e;
    }
    node.endWithChildren();
    return workers.build();
  }

  /** Returns the supervisor. */
  public Supervisor supervisor() {
    return supervisor;
  }

  /** Returns its node. */
  public SupervisorNode node() {
    return node;
  }

  /** Gives the workers one queue from which they all take. Call it before adding any. */
  public <M> SharedQueue<M> shareQueue(QueueStore store, int capacity, Overflow overflow) {
    SharedQueue<M> queue = new SharedQueue<>(node, store, capacity, overflow);
    node.distributeThrough(queue);
    return queue;
  }
}
