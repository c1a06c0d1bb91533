package dev.understudy.actor;

import dev.understudy.event.Stall;
import java.util.List;

/**
 * What was lost, cut short or failed since a system began to shut down, by whichever call. Its text
 * says what, with the stack of whoever is stuck.
 */
public final class ShutdownReport {
  /** The counts of what can go wrong. */
  record Losses(long deadLettered, long failures, long cutShort) {
    Losses since(Losses before) {
      return new Losses(
          deadLettered - before.deadLettered,
          failures - before.failures,
          cutShort - before.cutShort);
    }
  }

  private final Losses losses;
  private final List<Stall> stuck;
  private final List<String> unfinished;

  ShutdownReport(Losses losses, List<Stall> stuck, List<String> unfinished) {
    this.losses = losses;
    this.stuck = List.copyOf(stuck);
    this.unfinished = List.copyOf(unfinished);
  }

  /** Returns how many messages became dead letters during the shutdown. */
  public long deadLettered() {
    return losses.deadLettered;
  }

  /** Returns the actors that the system has abandoned, each with its stack if it had a thread. */
  public List<Stall> stuck() {
    return stuck;
  }

  /**
   * Returns whether the system has ended, and on the way nothing was dead-lettered, failed or was
   * interrupted, nobody is stuck, and no chained code or listener was left unfinished.
   */
  public boolean isClean() {
    return losses.equals(new Losses(0, 0, 0)) && stuck.isEmpty() && unfinished.isEmpty();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    text.append(deadLettered()).append(" dead-lettered, ").append(stuck.size()).append(" stuck");
    if (losses.failures > 0) {
      text.append(", ").append(losses.failures).append(" failed in a handler, hook or supervisor");
    }
    if (losses.cutShort > 0) {
      text.append(", ").append(losses.cutShort).append(" interrupted at a deadline");
    }
    unfinished.forEach(what -> text.append('\n').append(what));
    stuck.forEach(
        stall -> text.append('\n').append(stall).append(StallReport.frames(stall.stack())));
    return text.toString();
  }
}
