package dev.understudy.runtime.memory;

/** What the number of processors that the JVM may use means for waiting by spinning. */
public final class Cores {
  private static final int COUNT = Runtime.getRuntime().availableProcessors();

  /** Whether spinning can help at all: on one processor it only delays what it waits for. */
  public static final boolean MANY = COUNT > 1;

  /** How many of a scheduler's idle threads may spin at once, which leaves half to make work. */
  public static final int SPINNERS = COUNT / 2;

  /** How often to look for a write that another thread is just about to make. */
  public static final int BRIEF_SPINS = MANY ? 64 : 0;

  private Cores() {}
}
