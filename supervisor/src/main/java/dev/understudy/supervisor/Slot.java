package dev.understudy.supervisor;

import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Member;
import org.jspecify.annotations.Nullable;

/**
 * What a supervisor knows of one child, from its own commands and the child's reports.
 *
 * <pre>
 * DOWN -> STARTING -> UP -> FAILED -> HALTING -> DOWN     and from any of them to ENDING
 * FAILED -> UP                                            by a resume or a renewal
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

  /** The service that waits for the first instance. */
  @Nullable Startup startup;

  /** This child's own restarts: those on request, and all under one-for-one. */
  @Nullable Sequence restarts;

  /** How many starts in a row have failed since it began closing. */
  byte failedStarts;

  /** Whether the supervisor has been told that the child is closing, which it may not show yet. */
  boolean closing;

  Slot(Member member, Role role, long order) {
    this.member = member;
    this.role = role;
    this.order = order;
  }

  /** Returns whether a halt or end is on its way, which decides any failure that crosses it. */
  boolean isGoingDown() {
    return state == State.HALTING || state == State.ENDING;
  }

  /** Tells whoever waits for the first instance that it is up. */
  void reportUp() {
    if (firstStart != null) {
      firstStart.fulfil(true);
      firstStart = null;
    }
    if (startup != null) {
      startup.arrive();
      startup = null;
    }
  }

  /** Tells whoever still waits for the first instance that there will be none. */
  void reportEnd(@Nullable Throwable failure) {
    if (firstStart != null) {
      firstStart.fail(
          failure == null ? new IllegalStateException("it was stopped before it was up") : failure);
    }
    if (startup != null && failure != null && role != Role.TEMPORARY) {
      startup.fail(failure);
    } else if (startup != null) {
      startup.arrive();
    }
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
