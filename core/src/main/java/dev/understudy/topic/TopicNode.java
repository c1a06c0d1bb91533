package dev.understudy.topic;

import dev.understudy.actor.Exit;
import dev.understudy.event.Failure;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Node;
import java.util.concurrent.atomic.AtomicBoolean;

/** A topic's place in the tree. It has nothing to start, drain or fail, and obeys at once. */
final class TopicNode extends ChildNode {
  private final NodeCounts counts = new NodeCounts();
  private final AtomicBoolean stopped = new AtomicBoolean();

  TopicNode(Node parent, String name) {
    super(parent, Names.check(name));
  }

  @Override
  public void start() {
    parent().childStarted(this);
  }

  @Override
  public void halt() {
    parent().childHalted(this);
  }

  @Override
  public void stop() {
    // Not on this stack: its end stops the next child, which may be a topic too.
    if (!stopped.getAndSet(true)) {
      services.lanes().control().dispatch(this);
    }
  }

  @Override
  public void run(Runner runner) {
    terminate(Exits.STOPPED);
  }

  @Override
  public void end() {
    stop();
  }

  @Override
  protected boolean expire() {
    stop();
    return true;
  }

  @Override
  public void resume() {
    throw new IllegalStateException("a topic never fails");
  }

  @Override
  public void announce(Failure.Decision decision) {
    throw new IllegalStateException("a topic never fails");
  }

  @Override
  public void childEnded(ChildNode child, Exit exit) {
    throw new IllegalStateException("a topic has no children");
  }

  @Override
  public boolean isClosing() {
    return isDoomed() || stopped.get();
  }

  @Override
  public boolean isDown() {
    return false;
  }

  @Override
  public NodeCounts counts() {
    return counts;
  }
}
