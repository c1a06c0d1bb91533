package dev.understudy.runtime.tree;

/** Where a node is in its life. Actors and supervisors each list their own transitions. */
public enum Phase {
  DOWN,
  STARTING,
  RUNNING,
  FAILED,
  STOPPING,
  ENDED
}
