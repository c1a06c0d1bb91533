package dev.understudy.nats.stream;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;

/**
 * One sender's unconfirmed publications, bounded in number and in bytes: more than the network can
 * soon carry would time out in the queue and be sent again. Confined to the sending thread.
 */
public final class UnconfirmedPublications {
  private static final int MAX_MESSAGES = 256;
  private static final int MAX_BYTES = 4 << 20;

  /** How the sender waits for one confirmation. */
  public interface Wait {
    void await(CompletableFuture<Long> stored) throws InterruptedException;
  }

  private final Wait wait;
  private final Deque<Publication> unconfirmed = new ArrayDeque<>();
  private long bytes;

  public UnconfirmedPublications(Wait wait) {
    this.wait = wait;
  }

  /** If this one reaches a bound, waits until they are down to half of it. */
  public void add(Publication publication) throws InterruptedException {
    unconfirmed.add(publication);
    bytes += publication.size();
    if (unconfirmed.size() >= MAX_MESSAGES || bytes >= MAX_BYTES) {
      confirmDownTo(MAX_MESSAGES / 2, MAX_BYTES / 2);
    }
  }

  public void confirmAll() throws InterruptedException {
    confirmDownTo(0, 0);
  }

  public void abandon() {
    unconfirmed.forEach(Publication::abandon);
  }

  private void confirmDownTo(int messagesLeft, int bytesLeft) throws InterruptedException {
    while (unconfirmed.size() > messagesLeft || bytes > bytesLeft) {
      wait.await(unconfirmed.getFirst().stored());
      bytes -= unconfirmed.removeFirst().size();
    }
  }
}
