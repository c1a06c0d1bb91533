package dev.understudy.runtime.api;

import dev.understudy.actor.Lane;

/** The kinds of lane, named as in the actor package. */
public enum LaneKind {
  SHARED,
  BLOCKING,
  COMPUTE,
  DEDICATED,
  PINNED,
  EXECUTOR;

  /** Returns the kind of the lane. */
  public static LaneKind of(Lane lane) {
    return lane.equals(Lane.shared()) ? SHARED : ApiAccess.get().settingsOf(lane).kind();
  }
}
