package dev.understudy.actor;

import dev.understudy.event.Stall;
import java.util.List;

/** What {@link ActorSystem#shutdown} could not finish. */
public final class ShutdownReport {
  private final long deadLettered;
  private final List<Stall> stuck;

  ShutdownReport(long deadLettered, List<Stall> stuck) {
    this.deadLettered = deadLettered;
    this.stuck = List.copyOf(stuck);
  }

  /** Returns how many messages became dead letters during the shutdown. */
  public long deadLettered() {
    return deadLettered;
  }

  /** Returns the actors that the system has abandoned, each with its stack. */
  public List<Stall> stuck() {
    return stuck;
  }

  /** Returns whether nothing was dead-lettered and nobody is stuck. */
  public boolean isClean() {
    return deadLettered == 0 && stuck.isEmpty();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    text.append(deadLettered).append(" dead-lettered, ").append(stuck.size()).append(" stuck");
    for (Stall stall : stuck) {
      text.append('\n').append(stall);
      stall.stack().forEach(frame -> text.append("\n\tat ").append(frame));
    }
    return text.toString();
  }
}
