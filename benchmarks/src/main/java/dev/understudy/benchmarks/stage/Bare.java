package dev.understudy.benchmarks.stage;

import java.util.concurrent.CountDownLatch;

/** The actor of {@link Stage#spawnBare}, for the runtimes that need no adapter. */
class Bare implements Script {
  int received;

  @Override
  public void receive(Object message, Object context) {
    received++;
    ((CountDownLatch) message).countDown();
  }
}
