package dev.understudy.pool.workers;

import dev.understudy.runtime.mailbox.Appended;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.memory.Padded;
import dev.understudy.runtime.scheduling.Spinner;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A linked queue for many senders and many workers, with one CAS to add and one to take.
 *
 * <p>Each link holds its predecessor's index plus one, so the CAS on the tail also checks the bound
 * and refuses after a close. Indexes wrap, and only their differences are used. The head is the
 * link that was taken last. A close replaces the tail with a {@link Seal}, which is never linked.
 */
public final class FifoStore implements QueueStore {
  private static final VarHandle LINK;
  private static final VarHandle NEXT;

  static {
    try {
      LINK = MethodHandles.lookup().findVarHandle(End.class, "link", Link.class);
      NEXT = MethodHandles.lookup().findVarHandle(Link.class, "next", Link.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final End head;
  private final End tail;

  public FifoStore() {
    this(0);
  }

  FifoStore(int firstIndex) {
    Link first = new Link(null);
    first.index = firstIndex;
    head = new PaddedEnd(first);
    tail = new PaddedEnd(first);
    tail.headSeen = firstIndex;
  }

  @Override
  public Appended add(Object item, Object message, int limit) {
    Link link = new Link(item);
    while (true) {
      Link last = tail.link;
      if (last instanceof Seal) {
        return Appended.CLOSED;
      }
      link.index = last.index + 1;
      if (link.index - tail.headSeen > limit) {
        int taken = head.link.index;
        if (link.index - taken > limit) {
          return Appended.FULL;
        }
        tail.headSeen = taken;
      }
      if (LINK.compareAndSet(tail, last, link)) {
        NEXT.setRelease(last, link);
        return Appended.QUEUED;
      }
    }
  }

  @Override
  public @Nullable Object poll() {
    for (int tries = 0; ; ) {
      Link taken = head.link;
      Link next = taken.next;
      if (next == null) {
        if (taken.index == tail.link.index) {
          return null;
        }
        // A sender has swapped the tail but not linked yet, or another worker has moved the head.
        Mailbox.pause(tries++);
      } else if (LINK.compareAndSet(head, taken, next)) {
        Object item = next.item;
        next.item = null;
        // A dead link in the old generation would keep every later one from being collected young.
        NEXT.setRelease(taken, null);
        return item;
      } else {
        Spinner.standBack();
      }
    }
  }

  @Override
  public @Nullable Object oldest() {
    for (int tries = 0; !isEmpty(); tries++) {
      Link next = head.link.next;
      Object item = next == null ? null : next.item;
      if (item != null) {
        return item;
      }
      Mailbox.pause(tries); // as in poll
    }
    return null;
  }

  @Override
  public int size() {
    int taken = head.link.index;
    return tail.link.index - taken;
  }

  @Override
  public boolean isEmpty() {
    Link taken = head.link;
    return taken.next == null && taken.index == tail.link.index;
  }

  @Override
  public void close() {
    Link seal = new Seal();
    Link last;
    do {
      last = tail.link;
      seal.index = last.index;
    } while (!LINK.compareAndSet(tail, last, seal));
  }

  @Override
  public boolean isClosed() {
    return tail.link instanceof Seal;
  }

  private static class Link {
    int index; // written before the link is published
    @Nullable Object item; // cleared by the worker that took it
    volatile @Nullable Link next;

    Link(@Nullable Object item) {
      this.item = item;
    }
  }

  private static final class Seal extends Link {
    Seal() {
      super(null);
    }
  }

  /** One end of the queue, padded so that senders and workers write to different cache lines. */
  private static class End extends Padded {
    volatile Link link;

    /** At the tail: some earlier index of the head. A stale one only costs another look. */
    int headSeen;

    End(Link link) {
      this.link = link;
    }
  }

  @SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
  private static final class PaddedEnd extends End {
    private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

    PaddedEnd(Link link) {
      super(link);
    }
  }
}
