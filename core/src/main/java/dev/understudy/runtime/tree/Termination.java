package dev.understudy.runtime.tree;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.Promise;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One caller's future of a node's end. Cancelling it only lets go of the node.
 *
 * @param <T> what the caller is told of the end
 */
public final class Termination<T> extends Promise<T> {
  /** A node whose end is followed by a wait for chained code and listeners, as a root's is. */
  public interface Lingering {
    /** Limits that wait to this long from now, or to the grace period if that ends later. */
    void limitLinger(long nanos);
  }

  private static final Log log = Log.of(ActorSystem.class);

  private final Terminations open;
  private final Function<Exit, T> result;
  private Terminations.@Nullable Batch batch; // guarded by the lock of open

  Termination(Node node, Terminations open, Function<Exit, T> result) {
    super(node.services().waits(), node);
    this.open = open;
    this.result = result;
  }

  static CompletableFuture<Exit> of(Node node) {
    if (node.sharedObserver(Terminations::new) instanceof Terminations open) {
      return open.newFuture(node, Function.identity());
    }
    Promise<Exit> past = new Promise<>(node.services().waits(), null);
    past.fulfil(checkNotNull(node.exit()));
    return past;
  }

  /**
   * Waits for the node's end, through interrupts, and logs for whom every ten seconds. On one of
   * the system's own threads it returns false at once, since the end may need that thread.
   */
  public static boolean await(Node node) {
    Runner runner = Runner.current();
    if (runner != null && runner.belongsTo(node.services().threads())) {
      return false;
    }
    CompletableFuture<Exit> end = Promise.forClosing(node.termination());
    while (!end.isDone()) {
      try {
        if (node.services().isSimulated()) {
          end.join();
        } else {
          Uninterruptibles.getUninterruptibly(end, 10, TimeUnit.SECONDS);
        }
      } catch (TimeoutException e) {
        log.warn(
            "Closing {} still waits for {}",
            node.path(),
            node.services().watchdog().describe(node.straggler()));
      } catch (ExecutionException e) {
        // The caller is an actor of another system that this end waits for, or is being stopped.
        return false;
      }
    }
    return true;
  }

  void end(Exit exit) {
    fulfil(result.apply(exit));
  }

  Terminations.@Nullable Batch batch() {
    return batch;
  }

  void keepAlive(Terminations.@Nullable Batch batch) {
    this.batch = batch;
  }

  @Override
  protected void onChained() {
    open.keep(this);
  }

  @Override
  protected void onSettled() {
    open.remove(this);
  }
}
