package dev.understudy.runtime.tree;

import dev.understudy.spi.Member;
import org.jspecify.annotations.Nullable;

/** A node that has a parent to command it. */
public abstract class ChildNode extends Node implements Member {
  private @Nullable Object attachment; // confined to the parent's events

  /** Creates a child of the parent, which has yet to adopt it. */
  protected ChildNode(Node parent, @Nullable String name) {
    super(parent.services(), parent, name);
  }

  @Override
  public final void attach(@Nullable Object record) {
    attachment = record;
  }

  @Override
  public final @Nullable Object attachment() {
    return attachment;
  }
}
