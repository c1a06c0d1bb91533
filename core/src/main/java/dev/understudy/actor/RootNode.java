package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import java.util.concurrent.atomic.AtomicBoolean;

/** The top of a system's tree. It has no policy, so a child that fails is stopped. */
final class RootNode extends Node {
  private final AtomicBoolean finished = new AtomicBoolean();
  private final NodeCounts counts = new NodeCounts();

  RootNode(Services services, String name) {
    super(services, null, name);
  }

  @Override
  public void stop() {
    services.closing.begin();
    children().drain();
    if (children().isDrained()) {
      finish();
    }
  }

  @Override
  void childEnded(ChildNode child, Exit exit) {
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
    services.close();
    terminate(Exit.STOPPED);
    services.closing.end();
  }

  @Override
  boolean expire() {
    if (!services.isSimulated()) {
      services.reporter.listeners.stopWaiting();
    }
    return true;
  }

  @Override
  boolean isDown() {
    return false;
  }

  @Override
  NodeCounts counts() {
    return counts;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("the root has no turns");
  }
}
