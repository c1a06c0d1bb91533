package dev.understudy.benchmarks.harness;

/** The JDK and the machine of a run. */
record Platform(String jdk, int cores, String system) {
  static Platform current() {
    return new Platform(
        System.getProperty("java.version"),
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.name") + " " + System.getProperty("os.arch"));
  }

  /** Returns a name for a column, such as "JDK 25, 2 cores". */
  String title() {
    return "JDK " + jdk.replaceFirst("\\D.*", "") + ", " + coreCount();
  }

  String description() {
    return "JDK %s, G1, %s, %s".formatted(jdk, coreCount(), system);
  }

  private String coreCount() {
    return cores == 1 ? "1 core" : cores + " cores";
  }
}
