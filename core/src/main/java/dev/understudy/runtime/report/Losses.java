package dev.understudy.runtime.report;

/** The counts of what can go wrong in a shutdown. */
public record Losses(long deadLettered, long failures, long cutShort, long unanswered) {
  /** Returns what has been added since. */
  public Losses since(Losses before) {
    return new Losses(
        deadLettered - before.deadLettered,
        failures - before.failures,
        cutShort - before.cutShort,
        unanswered - before.unanswered);
  }
}
