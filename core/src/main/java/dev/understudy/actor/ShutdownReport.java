package dev.understudy.actor;

import dev.understudy.event.Stall;
import java.util.List;

/**
 * What was lost, cut short or failed since a system began to shut down, by whichever call. Its text
 * says what, with the stack of whoever is stuck.
 */
public final class ShutdownReport {
  private final long deadLettered;
  private final long failures;
  private final long cutShort;
  private final long unanswered;
  private final List<Stall> stuck;
  private final List<String> unfinished;

  ShutdownReport(
      long deadLettered,
      long failures,
      long cutShort,
      long unanswered,
      List<Stall> stuck,
      List<String> unfinished) {
    this.deadLettered = deadLettered;
    this.failures = failures;
    this.cutShort = cutShort;
    this.unanswered = unanswered;
    this.stuck = List.copyOf(stuck);
    this.unfinished = List.copyOf(unfinished);
  }

  /** Returns how many messages became dead letters during the shutdown. */
  public long deadLettered() {
    return deadLettered;
  }

  /** Returns the actors that the system has abandoned, each with its stack if it had a thread. */
  public List<Stall> stuck() {
    return stuck;
  }

  /**
   * Returns whether the system has ended, and on the way nothing was dead-lettered, failed or was
   * interrupted, no ask was left unanswered, nobody is stuck, and no chained code or listener was
   * left unfinished.
   */
  public boolean isClean() {
    return deadLettered + failures + cutShort + unanswered == 0
        && stuck.isEmpty()
        && unfinished.isEmpty();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    text.append(deadLettered()).append(" dead-lettered, ").append(stuck.size()).append(" stuck");
    if (failures > 0) {
      text.append(", ").append(failures).append(" failed in a handler, hook or supervisor");
    }
    if (cutShort > 0) {
      text.append(", ").append(cutShort).append(" interrupted at a deadline");
    }
    if (unanswered > 0) {
      text.append(", ").append(unanswered).append(" asked and never answered");
    }
    unfinished.forEach(what -> text.append('\n').append(what));
    for (Stall stall : stuck) {
      text.append('\n').append(stall);
      stall.stack().forEach(frame -> text.append("\n\tat ").append(frame));
    }
    return text.toString();
  }
}
