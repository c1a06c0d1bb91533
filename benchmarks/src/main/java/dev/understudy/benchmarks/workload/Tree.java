package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;

/**
 * Each actor spawns ten children, down to leaves that report their number. Each reports its
 * children's sum to its parent and stops. A batch ends when the root has ended.
 */
public final class Tree<R> implements Workload {
  private static final int FAN_OUT = 10;

  private enum Start {
    START
  }

  private final Stage<R> stage;
  private final int leaves;
  private final Result result = new Result();
  private final R total;

  /** Takes a number of actors that fills the tree: 11, 111, 1,111 and so on. */
  public Tree(Stage<R> stage, int actors) {
    this.stage = stage;
    this.leaves = actors - actors / FAN_OUT;
    this.total = stage.spawn(new Total(1, result));
  }

  @Override
  public void run() throws Exception {
    R root = stage.spawn(new Branch(total, 0, leaves));
    stage.tell(root, Start.START);
    result.expect("the sum of the leaves", Result.sumBelow(leaves));
    stage.awaitEnd(root);
  }

  private final class Branch implements Script {
    private final R parent;
    private final int first;
    private final int size;
    private int awaited;
    private long sum;

    Branch(R parent, int first, int size) {
      this.parent = parent;
      this.first = first;
      this.size = size;
    }

    @Override
    public void receive(Object message, Object context) {
      if (message instanceof Long part) {
        sum += part;
        awaited--;
      } else if (size == 1) {
        sum = first;
      } else {
        awaited = FAN_OUT;
        R self = stage.self(context);
        int share = size / FAN_OUT;
        for (int i = 0; i < FAN_OUT; i++) {
          stage.tell(
              stage.spawnChild(context, new Branch(self, first + i * share, share)), Start.START);
        }
      }
      if (isDone()) {
        stage.tell(parent, sum);
      }
    }

    @Override
    public boolean isDone() {
      return awaited == 0;
    }
  }
}
