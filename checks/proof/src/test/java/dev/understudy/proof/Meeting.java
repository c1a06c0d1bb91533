package dev.understudy.proof;

import static com.google.common.base.Preconditions.checkState;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Lines up the two sides of one sample. jcstress does so only for a batch of samples, so a side
 * with more to do falls behind and never meets the other.
 */
public final class Meeting {
  private final AtomicInteger arrived = new AtomicInteger();

  /** Returns at about the same time to both callers. */
  public void attend() {
    arrived.incrementAndGet();
    checkState(Patience.until(() -> arrived.get() == 2), "the other side did not come");
    Patience.jitter();
  }
}
