package dev.understudy.benchmarks.workload;

/** A batch of work that can be run again and again. */
public interface Workload extends AutoCloseable {
  /**
   * Runs one batch to its end.
   *
   * @throws IllegalStateException if the result is wrong
   */
  void run() throws Exception;

  @Override
  default void close() {}
}
