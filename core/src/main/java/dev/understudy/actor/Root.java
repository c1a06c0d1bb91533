package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import java.util.concurrent.atomic.AtomicBoolean;

/** The top of a system's tree. It has no policy, so a child that fails is stopped. */
final class Root extends Node {
  private final AtomicBoolean finished = new AtomicBoolean();
  private final Tally tally = new Tally();

  Root(Engine engine, String name) {
    super(engine, null, name);
  }

  @Override
  public void stop() {
    engine.closing.begin();
    children().drain();
    if (children().isDrained()) {
      finish();
    }
  }

  @Override
  void childEnded(Child child, Exit exit) {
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
    engine.close();
    terminate(Exit.STOPPED);
    engine.closing.end();
  }

  @Override
  boolean expire() {
    if (!engine.isSimulated()) {
      engine.reporter.listeners.stopWaiting();
    }
    return true;
  }

  @Override
  boolean isDown() {
    return false;
  }

  @Override
  Tally tally() {
    return tally;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("the root has no turns");
  }
}
