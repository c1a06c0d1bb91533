package dev.understudy.nats.connection;

import dev.understudy.nats.Broker;
import dev.understudy.runtime.log.Log;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Logs at most one warning a second, and counts the others. Safe for any thread. */
public final class Warnings {
  /**
   * For warnings that are rare by themselves. The whole module logs under the name of the class
   * that users know. This log neither blocks nor throws, and is heard without a back end.
   */
  public static final Log LOG = Log.of(Broker.class);

  private static final long INTERVAL = TimeUnit.SECONDS.toNanos(1);

  // Guarded by this.
  private long lastLogged = System.nanoTime() - INTERVAL;
  private int unlogged;

  public void warn(Supplier<String> text) {
    int leftOut;
    synchronized (this) {
      long now = System.nanoTime();
      if (now - lastLogged < INTERVAL) {
        unlogged++;
        return;
      }
      lastLogged = now;
      leftOut = unlogged;
      unlogged = 0;
    }
    LOG.warn(
        "{}{}",
        text.get(),
        leftOut == 0 ? "" : " (" + leftOut + " warnings before this one were left out)");
  }
}
