package dev.understudy.supervisor;

/** What a child means to its supervisor. */
public enum Role {
  /** Restarted by the policy. Its end leaves the others alone. The default. */
  WORKER,
  /**
   * Never restarted, and never disturbs its siblings. It ends when it fails, unless the policy
   * resumes it, and when its group restarts.
   */
  TEMPORARY,
  /** Restarted by the policy. When it ends for good, its supervisor drains the others and ends. */
  ESSENTIAL
}
