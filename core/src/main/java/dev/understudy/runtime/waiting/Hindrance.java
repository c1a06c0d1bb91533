package dev.understudy.runtime.waiting;

import com.google.common.math.LongMath;
import dev.understudy.runtime.time.Durations;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/** What keeps a participant from going on, in rising order of doubt that it will end by itself. */
public enum Hindrance {
  /** Only what the runtime will end: a backoff, or a wait for room in another mailbox. */
  NONE,
  /** A call that computes, sleeps or reads. It is slow, unless it polls for something. */
  WORK,
  /** Somebody else's lock, latch or future, or the lack of a thread. */
  BLOCK,
  /** A library future that anybody may complete, or an executor whose thread may be the sender. */
  UNSEEN;

  /** Returns what holds up a thread that is in a call. */
  public static Hindrance of(Thread thread) {
    return switch (thread.getState()) {
      case BLOCKED -> BLOCK;
      case WAITING -> LockSupport.getBlocker(thread) == null && isInIo(thread) ? WORK : BLOCK;
      case TIMED_WAITING -> LockSupport.getBlocker(thread) == null ? WORK : BLOCK;
      default -> WORK;
    };
  }

  /** A virtual thread parks where another would stay in a system call. */
  private static boolean isInIo(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> frame.getClassName().startsWith("sun.nio.ch."));
  }

  /** Returns how long to wait for this to end, given how long to wait for a {@link #BLOCK}. */
  public long patience(long nanos) {
    return switch (this) {
      case NONE -> Durations.FOREVER;
      case WORK -> LongMath.saturatedMultiply(nanos, 10);
      case BLOCK -> nanos;
      case UNSEEN -> nanos / 50;
    };
  }
}
