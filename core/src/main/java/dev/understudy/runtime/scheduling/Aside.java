package dev.understudy.runtime.scheduling;

/** Lets a simulation's one thread do another thread's work in the middle of a turn. */
public final class Aside {
  private Aside() {}

  /** Runs the code as if the calling thread were in no turn. */
  public static void run(Runnable code) {
    Runner interrupted = Runner.current();
    Runner.host(null);
    try {
      code.run();
    } finally {
      Runner.host(interrupted);
    }
  }
}
