package dev.understudy.supervisor;

/** What a supervisor does about a child's exception. */
public enum Directive {
  /**
   * Let the same instance go on, without counting a restart. Where there is no instance to go on,
   * as after a failed start or for a nested supervisor, this restarts.
   */
  RESUME,
  /** Replace the instance, and its group if the policy has one. The default. */
  RESTART,
  /** End the child for good. Its queued messages become dead letters. */
  STOP,
  /** Fail the supervisor, so that its parent decides. */
  ESCALATE
}
