package dev.understudy.runtime.system;

import dev.understudy.actor.Exit;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.supervision.GivenUp;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.tree.Termination;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The top of a system's tree. It has no policy, so a child that fails is stopped. */
final class RootNode extends Node implements Termination.Lingering, GivenUp.Keeper {
  private final AtomicBoolean finished = new AtomicBoolean();
  private final NodeCounts counts = new NodeCounts();
  private final GivenUp givenUp = new GivenUp();
  private final Closing closing;

  RootNode(Services services, String name, Monitor monitor) {
    super(services, null, name);
    closing = new Closing(this, monitor);
  }

  Closing closing() {
    return closing;
  }

  @Override
  public void limitLinger(long nanos) {
    closing.limitLinger(nanos);
  }

  @Override
  public void stop() {
    closing.begin();
    children().drain();
    if (children().isDrained()) {
      finish();
    }
  }

  @Override
  public GivenUp givenUp() {
    return givenUp;
  }

  @Override
  public void adopt(ChildNode child, @Nullable Object tag) {
    children().add(child);
    givenUp.forget(child);
    child.start();
  }

  @Override
  public void childEnded(ChildNode child, Exit exit) {
    givenUp.note(child, exit);
    if (children().remove(child)) {
      finish();
    }
  }

  private void finish() {
    if (finished.compareAndSet(false, true)) {
      forceFinish();
    }
  }

  /** Ends the system, even if another thread has begun to and is held by a listener. */
  void forceFinish() {
    finished.set(true);
    // The asks that are still open fail, and the threads may end.
    services.timers().close();
    services.lanes().close();
    terminate(Exits.STOPPED);
    closing.end();
  }

  @Override
  protected boolean expire() {
    if (!services.isSimulated()) {
      services.reporter().listeners().stopWaiting();
    }
    return true;
  }

  @Override
  public boolean isDown() {
    return false;
  }

  @Override
  public NodeCounts counts() {
    return counts;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("the root has no turns");
  }
}
