package dev.understudy.runtime.mailbox;

import static com.google.common.base.Preconditions.checkNotNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A linked queue for many senders and one consumer whose tail carries all of its state, so that one
 * compare-and-set enqueues, checks the bound, refuses after close and elects who schedules the
 * consumer.
 *
 * <pre>
 * tail == null      idle: empty, and nobody owns it
 * tail is a node    owned: the consumer is queued, running or suspended
 * tail is CLOSED    owned for good; nothing follows that node
 * </pre>
 *
 * <p>Each node holds the number of counted items since the mailbox was last idle, and {@code taken}
 * how many of those have left, so their difference is the exact size. A new mailbox is owned by its
 * creator. Only the owner may call {@link #take}, {@link #hasItem}, {@link #isDrained} and {@link
 * #tryIdle}.
 */
public class Mailbox {
  // The two low bits of Node.index are flags; counts move in steps of ONE and wrap safely.
  static final int COUNTED = 1;
  private static final int CLOSED = 2;
  static final int ONE = 4;

  /** The value of {@code taken} from just before going idle until the next owner has set it. */
  private static final int UNSETTLED = 1;

  private static final VarHandle TAIL;
  private static final VarHandle TAKEN;
  private static final VarHandle NEXT;

  static {
    try {
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      TAIL = lookup.findVarHandle(Mailbox.class, "tail", Node.class);
      TAKEN = lookup.findVarHandle(Mailbox.class, "taken", int.class);
      NEXT = lookup.findVarHandle(Node.class, "next", Node.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private volatile @Nullable Node tail;
  volatile int taken; // written by the owner alone
  @Nullable Node head; // confined to the owner; null while idle

  /** Creates an empty mailbox that the caller owns. */
  public Mailbox() {
    Node first = new Node(null);
    head = first;
    tail = first;
  }

  /** Adds an item unless {@code limit} counted items are queued already. */
  public final Appended append(Object item, int limit) {
    Node node = new Node(item);
    for (int tries = 0; ; tries++) {
      Node last = tail;
      if (last == null) {
        node.index = ONE | COUNTED;
        if (tryWake(node)) {
          return Appended.WOKE;
        }
        continue;
      }
      if ((last.index & CLOSED) != 0) {
        return Appended.CLOSED;
      }
      int gone = taken;
      if (gone == UNSETTLED) {
        pause(tries);
      } else if (distance(last, gone) < limit) {
        node.index = (last.index & -ONE) + ONE | COUNTED;
        if (tryLink(last, node)) {
          return Appended.QUEUED;
        }
      } else if (tail == last) {
        // The count belongs to this node only if the tail has not moved since it was read.
        return Appended.FULL;
      }
    }
  }

  /** Adds an item that needs no room and takes none. */
  public final Appended appendUncounted(Object item) {
    return appendMarked(new Node(item), 0);
  }

  /** Refuses all later items. Returns {@link Appended#CLOSED} if that was so already. */
  public final Appended close() {
    return appendMarked(new Node(null), CLOSED);
  }

  /** Takes ownership if the mailbox is idle. */
  public final boolean tryClaim() {
    return tail == null && tryWake(new Node(null));
  }

  private Appended appendMarked(Node node, int flags) {
    while (true) {
      Node last = tail;
      if (last == null) {
        node.index = flags;
        if (tryWake(node)) {
          return Appended.WOKE;
        }
      } else if ((last.index & CLOSED) != 0) {
        return Appended.CLOSED;
      } else {
        node.index = (last.index & -ONE) | flags;
        if (tryLink(last, node)) {
          return Appended.QUEUED;
        }
      }
    }
  }

  private boolean tryWake(Node node) {
    if (!TAIL.compareAndSet(this, (Node) null, node)) {
      return false;
    }
    head = node;
    TAKEN.setRelease(this, 0);
    return true;
  }

  private boolean tryLink(Node last, Node node) {
    if (!TAIL.compareAndSet(this, last, node)) {
      return false;
    }
    NEXT.setRelease(last, node);
    return true;
  }

  /** Removes the oldest item, or returns null if none is linked yet. */
  public @Nullable Object take() {
    Node node = advance();
    Object item = node.item;
    if (item != null) {
      node.item = null;
      // A volatile write: the caller looks for waiting senders next, and they look here.
      TAKEN.setVolatile(this, taken + (node.index & COUNTED) * ONE);
    }
    return item;
  }

  /** Returns whether {@link #take} would return an item. */
  public boolean hasItem() {
    return advance().item != null;
  }

  /** Returns whether the mailbox is closed and everything before the close has been taken. */
  public boolean isDrained() {
    return (advance().index & CLOSED) != 0;
  }

  /** Moves the head to the first node with an item, or else to the last linked node. */
  private Node advance() {
    Node node = checkNotNull(head);
    while (node.item == null) {
      Node next = node.next;
      if (next == null) {
        break;
      }
      // A spent node that was promoted would otherwise keep all its successors alive.
      NEXT.set(node, (Node) null);
      node = next;
      head = node;
    }
    return node;
  }

  /** Gives up ownership if the mailbox is empty and open. */
  public boolean tryIdle() {
    Node last = checkNotNull(head);
    // If a sender has swapped the tail but not linked its node yet, going idle would strand it.
    if (tail != last || last.item != null || (last.index & CLOSED) != 0) {
      return false;
    }
    // Both fields belong to the next owner once the tail is null, so they are cleared before.
    int gone = taken;
    head = null;
    TAKEN.setRelease(this, UNSETTLED);
    if (TAIL.compareAndSet(this, last, (Node) null)) {
      return true;
    }
    head = last;
    taken = gone;
    return false;
  }

  /** Returns the number of counted items. */
  public final int size() {
    for (int tries = 0; ; tries++) {
      Node last = tail;
      if (last == null) {
        return 0;
      }
      int gone = taken;
      if (gone != UNSETTLED && tail == last) {
        return distance(last, gone);
      }
      pause(tries);
    }
  }

  /** Returns whether {@link #close} has been called. */
  public final boolean isClosed() {
    Node last = tail;
    return last != null && (last.index & CLOSED) != 0;
  }

  private static int distance(Node last, int gone) {
    return ((last.index & -ONE) - gone) >>> 2;
  }

  /** Waits a moment for a thread that is between two adjacent writes. */
  public static void pause(int tries) {
    if (tries < 64) {
      Thread.onSpinWait();
    } else {
      LockSupport.parkNanos(1_000);
    }
  }

  static final class Node {
    @Nullable Object item; // published by the write that links the node
    int index; // fixed before the node becomes the tail
    volatile @Nullable Node next;

    Node(@Nullable Object item) {
      this.item = item;
    }
  }
}
