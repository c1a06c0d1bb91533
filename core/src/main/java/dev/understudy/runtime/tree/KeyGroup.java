package dev.understudy.runtime.tree;

import dev.understudy.runtime.api.NodeFigures;
import org.jspecify.annotations.Nullable;

/**
 * The node of a keyed group, as the rest of the runtime sees it. It keeps its children itself, with
 * no lock, so they are in {@link #childList} and not in its {@link Children}, which only say
 * whether it is sealed. Safe for any thread.
 */
public abstract class KeyGroup extends ChildNode {
  /** The counts of all its keys, past and present. Only the two sizes ever fall. */
  public record Sums(long handled, int backlog, int stashed, NodeFigures.Mishaps mishaps) {}

  /** Creates a child of the parent, which has yet to adopt it. */
  protected KeyGroup(Node parent, String name) {
    super(parent, name);
    children().stopTogether();
  }

  /** Returns how many keys have an actor. */
  public abstract int active();

  /** Returns its keys' restart policy in words. */
  public abstract String policy();

  /** Adds up its keys' counts, which takes a look at each. */
  public abstract Sums sums();

  /** Returns {@code DOWN}, {@code RUNNING} or {@code ENDED}. A group never fails. */
  public abstract Phase phase();

  /** Returns whether it has been halted for a restart. */
  public abstract boolean wasHalted();

  /** Returns whether a start, halt or stop of the group itself is under way. */
  public abstract boolean isChanging();

  /** Returns a key that holds up its stop, if any. It may look at each. */
  protected abstract @Nullable Node slowestKey();

  @Override
  protected final boolean hasAlikeChildren() {
    return true;
  }

  /** Passes on to a child that has just been listed what was passed down the tree before. */
  protected final void catchUp(Node child, boolean expired) {
    child.inheritDoom();
    if (expired) {
      child.visit(Node::expire);
    }
  }
}
