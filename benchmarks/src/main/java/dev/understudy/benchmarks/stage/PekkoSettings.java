package dev.understudy.benchmarks.stage;

/** The two configurations that Pekko is measured in. Both log nothing. */
public final class PekkoSettings {
  static final String DEFAULT =
      """
      pekko.loglevel = OFF
      pekko.stdout-loglevel = OFF
      pekko.log-dead-letters = off
      pekko.log-dead-letters-during-shutdown = off
      """;

  private PekkoSettings() {}

  /** Returns the one with a thread for each core, and long turns. */
  public static String tuned() {
    int cores = Runtime.getRuntime().availableProcessors();
    return DEFAULT
        + """
        pekko.actor.default-dispatcher {
          throughput = 1024
          fork-join-executor { parallelism-min = %s, parallelism-max = %s }
        }
        """
            .formatted(cores, cores);
  }
}
