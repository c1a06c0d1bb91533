package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CountsTest {
  private final Counts counts = new Counts();

  @Test
  void shareCountsOnceWhetherOpenOrClosed() {
    Counts.Share share = counts.open();
    share.increment();
    share.increment();
    counts.increment();
    assertEquals(3, counts.sum());
    counts.close(share);
    counts.close(share);
    assertEquals(3, counts.sum());
  }

  @Test
  void sumNeverGoesBackWhileSharesClose() {
    CompletableFuture<Void> counting =
        CompletableFuture.runAsync(
            () -> {
              for (int i = 0; i < 100_000; i++) {
                Counts.Share share = counts.open();
                share.increment();
                counts.close(share);
              }
            });
    for (long before = 0; !counting.isDone(); ) {
      long now = counts.sum();
      assertTrue(now >= before, now + " after " + before);
      before = now;
    }
    assertEquals(100_000, counts.sum());
  }
}
