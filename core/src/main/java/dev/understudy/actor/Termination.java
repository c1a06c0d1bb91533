package dev.understudy.actor;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.Promise;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** One caller's future of a node's exit. Cancelling it only lets go of the node. */
final class Termination extends Promise<Exit> implements Consumer<Exit> {
  private static final Log log = Log.of(ActorSystem.class);

  private final Node node;

  private Termination(Node node) {
    super(node.engine.waits, node);
    this.node = node;
  }

  static Termination of(Node node) {
    Termination future = new Termination(node);
    node.observe(future);
    return future;
  }

  /**
   * Waits for the node's end, through interrupts, and logs for whom every ten seconds. On one of
   * the system's own threads it returns false at once, since the end may need that thread.
   */
  static boolean await(Node node) {
    Runner runner = Runner.current();
    if (runner != null && runner.belongsTo(node.engine.threads)) {
      return false;
    }
    CompletableFuture<Exit> end = Promise.forClosing(node.termination());
    while (!end.isDone()) {
      try {
        if (node.engine.isSimulated()) {
          end.join();
        } else {
          Uninterruptibles.getUninterruptibly(end, 10, TimeUnit.SECONDS);
        }
      } catch (TimeoutException e) {
        log.warn("Closing {} still waits for {}", node.path(), straggler(node));
      } catch (ExecutionException e) {
        // The caller is an actor of another system, and is not allowed to wait.
        return false;
      }
    }
    return true;
  }

  private static String straggler(Node node) {
    Node last = node;
    for (Node next = node; next != null; ) {
      last = next;
      Children children = next.childrenIfAny();
      next = children == null ? null : children.newestIfDraining();
    }
    return Snapshots.describe(last);
  }

  @Override
  public void accept(Exit exit) {
    fulfil(exit);
  }

  @Override
  protected void onSettled() {
    node.unobserve(this);
  }
}
