package dev.understudy.event;

import java.time.Duration;
import java.util.List;

/** A call that has taken too long, or an actor that gets no thread. Not for users to implement. */
public interface Stall {
  /** What is wrong. Later releases may add kinds. */
  enum Kind {
    /**
     * The call is sleeping, waiting, in native I/O or else using no CPU, outside a blocking
     * section.
     */
    BLOCKED,
    /** The call is computing. */
    COMPUTING,
    /** The actor has work, and no thread of its lane has come to it. */
    UNSERVED,
    /** A call, a listener or a wait for a thread outlasted a deadline, and was given up on. */
    ABANDONED
  }

  /** Returns the actor's path. */
  String path();

  /**
   * Returns the path with {@code *} for each pool's worker, key and anonymous actor in it, which
   * suits a metric's tag.
   */
  default String pathPattern() {
    return path();
  }

  /** Returns the message's class name, or the name of the hook; empty for an unserved actor. */
  String messageType();

  /** Returns for how long it was seen to last, not counting pauses of the whole JVM. */
  Duration duration();

  /** Returns the thread's stack, innermost call first; empty for an unserved actor. */
  List<StackTraceElement> stack();

  /** Returns what is wrong. */
  Kind kind();

  /** Returns what to try, in a sentence. */
  String remedy();
}
