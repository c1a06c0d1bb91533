package dev.understudy.runtime.tree;

/** Something that users hold, and that stands for a node. */
public interface NodeHandle {
  /** Returns the node. */
  Node node();

  /** Returns the node, to add a child to. */
  default Node nodeAsParent() {
    return node();
  }
}
