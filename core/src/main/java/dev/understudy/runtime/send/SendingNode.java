package dev.understudy.runtime.send;

import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.tree.ChildNode;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Wait;
import org.jspecify.annotations.Nullable;

/** An actor as a sender: it overdraws full mailboxes instead of waiting, and is then paused. */
public abstract class SendingNode extends ChildNode {
  private volatile @Nullable Overdrafts overdrafts; // made by the turn, on first use

  /** Creates a child of the parent, which has yet to adopt it. */
  protected SendingNode(Node parent, @Nullable String name) {
    super(parent, name);
  }

  /** Returns where its turns run. */
  public abstract Dispatcher dispatcher();

  /** Makes sure that a turn will look at its state again. For any thread. */
  public abstract void poke();

  /** Takes the running turn off its fast path, so that it calls {@link #settleOverdrafts}. */
  protected abstract void lookBeforeNextMessage();

  final Overdrafts overdrafts() {
    Overdrafts made = overdrafts;
    if (made == null) {
      made = new Overdrafts(this);
      overdrafts = made;
    }
    return made;
  }

  /** Returns whether it may take a message. If not, it is poked when it should ask again. */
  protected final boolean settleOverdrafts() {
    Overdrafts owed = overdrafts;
    return owed == null || owed.settle();
  }

  /** Ends a pause while no instance is up. The next instance is paused again. */
  protected final void leaveLine() {
    Overdrafts owed = overdrafts;
    if (owed != null) {
      owed.leaveLine();
    }
  }

  /** Lets go of the receivers, at the actor's end. */
  protected final void forgetOverdrafts() {
    if (overdrafts != null) {
      overdrafts = null;
    }
  }

  @Override
  public final @Nullable Wait currentWait() {
    Overdrafts owed = overdrafts;
    return owed == null ? null : owed.currentWait();
  }

  @Override
  protected final void setWait(@Nullable Wait wait) {
    overdrafts().setWait(wait);
  }
}
