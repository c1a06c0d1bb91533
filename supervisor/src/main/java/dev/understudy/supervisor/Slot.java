package dev.understudy.supervisor;

import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Member;
import org.jspecify.annotations.Nullable;

/**
 * What a supervisor knows of one child, from its own commands and the child's reports.
 *
 * <pre>
 * DOWN -> STARTING -> UP -> FAILED -> HALTING -> DOWN     and from any of them to ENDING
 * </pre>
 */
final class Slot implements Comparable<Slot> {
  enum State {
    DOWN,
    STARTING,
    UP,
    FAILED,
    HALTING,
    ENDING
  }

  final Member member;
  final Role role;
  private final long order;
  State state = State.DOWN;

  /** The caller of {@code start} that waits for the first instance. */
  @Nullable Promise<Boolean> firstStart;

  /** This child's own restarts, under one-for-one. */
  @Nullable Sequence restarts;

  /** How many starts in a row have failed since it began closing. */
  int failedStarts;

  Slot(Member member, Role role, long order) {
    this.member = member;
    this.role = role;
    this.order = order;
  }

  /** Returns whether a halt or end is on its way, which decides any failure that crosses it. */
  boolean isGoingDown() {
    return state == State.HALTING || state == State.ENDING;
  }

  void start() {
    state = State.STARTING;
    member.start();
  }

  void resume() {
    state = State.UP;
    member.resume();
  }

  /** Takes the instance down for a restart, which a temporary child does not survive. */
  void halt() {
    if (role == Role.TEMPORARY) {
      end();
    } else {
      state = State.HALTING;
      member.halt();
    }
  }

  void end() {
    state = State.ENDING;
    member.end();
  }

  @Override
  public int compareTo(Slot other) {
    return Long.compare(order, other.order);
  }
}
