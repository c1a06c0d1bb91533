package dev.understudy.benchmarks.probe;

/** How long a measurement takes, and so how steady it is. */
public enum Effort {
  /** Only shows that it works. */
  TINY,
  QUICK,
  FULL;

  /** Returns the value for this effort. */
  public int pick(int tiny, int quick, int full) {
    return switch (this) {
      case TINY -> tiny;
      case QUICK -> quick;
      case FULL -> full;
    };
  }
}
