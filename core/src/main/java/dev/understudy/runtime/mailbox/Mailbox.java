package dev.understudy.runtime.mailbox;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.memory.Cores;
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
 * creator. Only the owner may call {@link #take}, {@link #hasItem}, {@link #peek}, {@link
 * #isDrained}, {@link #tryIdle} and {@link #spread}.
 *
 * <p>{@code head} stays null while the first node since idleness is also the tail; the sender of
 * the second sets it. An actor that gets one message at a time thus saves a reference store, which
 * under G1 costs as much as the compare-and-set.
 *
 * <p>A mailbox that is streamed through is {@linkplain #spread spread}, so that senders and owner
 * stop taking one cache line from each other. A lone item in one that is not takes a short cut
 * through {@code append}, {@code take} and {@code tryIdle}.
 */
public class Mailbox extends Ends {
  // The four low bits of Node.index are flags; counts move in steps of ONE and wrap safely.
  static final int COUNTED = 1;
  private static final int CLOSED = 2;
  private static final int FIRST = 4;

  /** The node vouches that there is room up to the next multiple of {@code STRIDE} items. */
  private static final int ROOMY = 8;

  static final int ONE = 16;
  static final int STRIDE = 64;

  /** The value of {@code taken} from just before going idle until the next owner has set it. */
  private static final int UNSETTLED = 1;

  /** Stands for the head until the second sender has set it. */
  private static final Node PENDING = new Node(null, 0);

  private static final VarHandle NEXT;

  static {
    try {
      NEXT = MethodHandles.lookup().findVarHandle(Node.class, "next", Node.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** Creates an empty mailbox that the caller owns. */
  public Mailbox() {
    super(new Node(null, FIRST));
  }

  /** Adds an item unless {@code limit} counted items are queued already. */
  public final Appended append(Object item, int limit) {
    Node node = new Node(item, ONE | COUNTED | FIRST);
    if (nearTail() == null && swapNearTail(null, node)) {
      setNearTaken(0);
      return Appended.WOKE;
    }
    return appendBehind(node, limit);
  }

  private Appended appendBehind(Node node, int limit) {
    for (int tries = 0; ; tries++) {
      Node last = tail();
      if (last == null) {
        node.index = ONE | COUNTED | FIRST;
        if (tryWake(node)) {
          return Appended.WOKE;
        }
        continue;
      }
      if ((last.index & CLOSED) != 0) {
        return Appended.CLOSED;
      }
      int count = last.index & -ONE;
      int flags = COUNTED | ROOMY;
      if ((last.index & ROOMY) == 0 || endsStride(last) || limit < vouchable()) {
        int gone = taken();
        if (gone == UNSETTLED) {
          pause(tries);
          continue;
        }
        int size = distance(last, gone);
        if (size >= limit) {
          // The count belongs to this node only if the tail has not moved since it was read.
          if (tail() == last) {
            return Appended.FULL;
          }
          continue;
        }
        flags = size + STRIDE < vouchable() ? flags : COUNTED;
      }
      node.index = (count + ONE) | flags;
      if (tryLink(last, node)) {
        return Appended.QUEUED;
      }
      // One loss is chance. After more, let the winner keep the cache line for a few items.
      for (int i = tries == 0 || !Cores.MANY ? 0 : 32 << Math.min(tries, 3); i > 0; i--) {
        Thread.onSpinWait();
      }
    }
  }

  /** Adds an item that needs no room and takes none. */
  public final Appended appendUncounted(Object item) {
    return appendMarked(new Node(item, 0), 0);
  }

  /** Refuses all later items. Returns {@link Appended#CLOSED} if that was so already. */
  public final Appended close() {
    return appendMarked(new Node(null, 0), CLOSED);
  }

  /** Closes a mailbox that the caller has just {@linkplain #tryClaim claimed}, if nothing came. */
  public final boolean closeIfEmpty() {
    Node last = checkNotNull(tail());
    return (last.index & (FIRST | CLOSED)) == FIRST && tryLink(last, new Node(null, CLOSED));
  }

  /** Returns whether it is empty and nobody owns it. */
  public final boolean isIdle() {
    return tail() == null;
  }

  /** Takes ownership if the mailbox is idle. */
  public final boolean tryClaim() {
    // A move that spoils the swap is the owner's, which looks at its signals before it lets go.
    return tail() == null && tryWake(new Node(null, FIRST));
  }

  private Appended appendMarked(Node node, int flags) {
    while (true) {
      Node last = tail();
      if (last == null) {
        node.index = flags | FIRST;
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
    if (!swapTail(null, node)) {
      return false;
    }
    setTaken(0);
    return true;
  }

  private boolean tryLink(Node last, Node node) {
    if (!swapTail(last, node)) {
      return false;
    }
    if ((last.index & FIRST) != 0) {
      // Before the link, because the owner writes the head as soon as it sees that.
      setHead(last);
    }
    NEXT.setRelease(last, node);
    return true;
  }

  /** Removes the oldest item, or returns null if none is linked yet. Implies no fence. */
  public @Nullable Object take() {
    Node last = checkNotNull(nearTail());
    if ((last.index & FIRST) == 0) {
      return takeAtHead();
    }
    Object item = last.item;
    if (item != null) {
      last.item = null;
      setNearTaken(last.index & -ONE);
    }
    return item;
  }

  /** As {@link #take}, but only for a counted item that woke the mailbox and is still alone. */
  public @Nullable Object takeLone() {
    Node last = checkNotNull(nearTail());
    if (last.index != (ONE | COUNTED | FIRST)) {
      return null;
    }
    Object item = last.item;
    last.item = null;
    setNearTaken(ONE);
    return item;
  }

  private @Nullable Object takeAtHead() {
    Node node = advance();
    Object item = node.item;
    if (item != null) {
      Node next = node.next;
      if (next != null && (node.index & COUNTED) != 0 && !endsStride(node)) {
        // Writing to the node would take its cache line from the sender a second time, so it is
        // just left behind. One node in a stride goes the long way, and is unlinked by advance.
        setHead(next);
      } else {
        node.item = null;
      }
      setTaken(taken() + (node.index & COUNTED) * ONE);
    }
    return item;
  }

  /** Returns whether {@link #take} would return an item. */
  public boolean hasItem() {
    return advance().item != null;
  }

  /** Returns what {@link #take} would, and leaves it there. */
  public @Nullable Object peek() {
    return advance().item;
  }

  /** Returns whether the mailbox is closed and everything before the close has been taken. */
  public boolean isDrained() {
    return (advance().index & CLOSED) != 0;
  }

  final Node oldest() {
    Node node = head();
    if (node != null) {
      return node;
    }
    Node last = checkNotNull(tail());
    return (last.index & FIRST) != 0 ? last : PENDING;
  }

  /** Moves the head to the first node with an item, or else to the last linked node. */
  private Node advance() {
    Node node = oldest();
    while (node.item == null) {
      Node next = node.next;
      if (next == null) {
        break;
      }
      // A spent node that was promoted would otherwise keep all its successors alive.
      NEXT.set(node, (Node) null);
      node = next;
      setHead(node);
    }
    return node;
  }

  /** Gives up ownership if the mailbox is empty and open. */
  public boolean tryIdle() {
    Node last = checkNotNull(nearTail());
    if ((last.index & (FIRST | CLOSED)) != FIRST || last.item != null) {
      return tryIdleAtHead();
    }
    int gone = nearTaken();
    setNearTaken(UNSETTLED);
    if (swapNearTail(last, null)) {
      return true;
    }
    setNearTaken(gone);
    return false;
  }

  private boolean tryIdleAtHead() {
    Node last = oldest();
    // If a sender has swapped the tail but not linked its node yet, going idle would strand it.
    if (tail() != last || last.item != null || (last.index & CLOSED) != 0) {
      return false;
    }
    // Both fields belong to the next owner once the tail is null, so they are cleared before.
    int gone = taken();
    boolean headIsOurs = (last.index & FIRST) == 0;
    if (headIsOurs) {
      setHead(null);
    }
    setTaken(UNSETTLED);
    if (swapToIdle(last)) {
      return true;
    }
    if (headIsOurs) {
      setHead(last);
    }
    setTaken(gone);
    return false;
  }

  /**
   * Moves the two ends onto cache lines of their own, at a cost of about 300 bytes, and lets
   * senders look at the owner's end only now and then while far from the capacity. Returns whether
   * it did.
   */
  public boolean spread(int capacity) {
    Node oldest = head();
    // While the head is the first node, a sender may be about to write the head here.
    boolean moves = !isSpread() && oldest != null && (oldest.index & FIRST) == 0;
    if (moves) {
      moveApart(capacity);
    }
    return moves;
  }

  /** Returns the number of counted items. */
  public final int size() {
    for (int tries = 0; ; tries++) {
      Node last = tail();
      if (last == null) {
        return 0;
      }
      int gone = taken();
      if (gone != UNSETTLED && tail() == last) {
        return distance(last, gone);
      }
      pause(tries);
    }
  }

  /** Returns whether {@link #close} has been called. */
  public final boolean isClosed() {
    Node last = tail();
    return last != null && (last.index & CLOSED) != 0;
  }

  private static boolean endsStride(Node node) {
    return (node.index & ((STRIDE - 1) * ONE)) == 0;
  }

  private static int distance(Node last, int gone) {
    return ((last.index & -ONE) - gone) >>> 4;
  }

  /** Waits a moment for a thread that is between two adjacent writes. */
  public static void pause(int tries) {
    if (tries < Cores.BRIEF_SPINS) {
      Thread.onSpinWait();
    } else {
      LockSupport.parkNanos(1_000);
    }
  }

  static final class Node {
    @Nullable Object item; // published by the write that links the node
    int index; // fixed before the node becomes the tail
    volatile @Nullable Node next;

    Node(@Nullable Object item, int index) {
      this.item = item;
      this.index = index;
    }
  }
}
