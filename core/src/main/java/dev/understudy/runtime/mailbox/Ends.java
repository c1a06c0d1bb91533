package dev.understudy.runtime.mailbox;

import dev.understudy.runtime.mailbox.Mailbox.Node;
import dev.understudy.runtime.memory.Padded;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Where a {@link Mailbox} keeps what changes with every item: the senders' tail, and the owner's
 * head and counts.
 *
 * <p>They begin in this object, which keeps an idle actor small. Once {@linkplain #moveApart moved
 * apart}, each end has a cache line to itself, and this object is only read. The accessors hide the
 * move, except that it may make a {@link #swapTail} fail. They move back as the mailbox goes idle,
 * if that has been {@linkplain #shrinkWhenIdle asked for}.
 */
class Ends {
  /** The tail of the end that the real one is not at. */
  private static final Node MOVED = new Node(null, 0);

  private static final VarHandle TAIL;
  private static final VarHandle HEAD;
  private static final VarHandle TAKEN;
  private static final VarHandle FAR_TAIL;
  private static final VarHandle FAR_HEAD;
  private static final VarHandle FAR_TAKEN;

  static {
    try {
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      TAIL = lookup.findVarHandle(Ends.class, "tail", Node.class);
      HEAD = lookup.findVarHandle(Ends.class, "head", Node.class);
      TAKEN = lookup.findVarHandle(Ends.class, "taken", int.class);
      FAR_TAIL = lookup.findVarHandle(Far.class, "tail", Node.class);
      FAR_HEAD = lookup.findVarHandle(Far.class, "head", Node.class);
      FAR_TAKEN = lookup.findVarHandle(Far.class, "taken", int.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private volatile @Nullable Node tail;
  private @Nullable Node head;
  private volatile int taken;
  private long handled;

  // Set by the owner before it moves the tail.
  private volatile @Nullable Far ownersEnd;
  private volatile @Nullable Far sendersEnd;

  Ends(Node first) {
    TAIL.set(this, first); // a plain store: the mailbox is not shared yet
  }

  /** Returns the tail if it is still here; otherwise, a node with no item and no flags. */
  final @Nullable Node nearTail() {
    return tail;
  }

  final boolean swapNearTail(@Nullable Node expected, @Nullable Node node) {
    return TAIL.compareAndSet(this, expected, node);
  }

  final int nearTaken() {
    return taken;
  }

  final void setNearTaken(int count) {
    TAKEN.setRelease(this, count);
  }

  final @Nullable Node tail() {
    Node last = tail;
    return last == MOVED ? farTail() : last;
  }

  private @Nullable Node farTail() {
    // In the middle of a move, either way, both ends say that the tail is at the other.
    for (int tries = 0; ; tries++) {
      Far far = sendersEnd;
      Node last = far == null ? MOVED : far.tail;
      last = last == MOVED ? tail : last;
      if (last != MOVED) {
        return last;
      }
      Mailbox.pause(tries);
    }
  }

  final boolean swapTail(@Nullable Node expected, @Nullable Node node) {
    Far far = tail == MOVED ? sendersEnd : null;
    return far == null ? swapNearTail(expected, node) : FAR_TAIL.compareAndSet(far, expected, node);
  }

  final @Nullable Node head() {
    Far far = ownersEnd;
    return far == null ? (Node) HEAD.getAcquire(this) : (Node) FAR_HEAD.getAcquire(far);
  }

  final void setHead(@Nullable Node node) {
    Far far = ownersEnd;
    if (far == null) {
      HEAD.setRelease(this, node);
    } else {
      FAR_HEAD.setRelease(far, node);
    }
  }

  final int taken() {
    Far far = ownersEnd;
    return far == null ? taken : far.taken;
  }

  final void setTaken(int count) {
    Far far = ownersEnd;
    if (far == null) {
      setNearTaken(count);
    } else {
      FAR_TAKEN.setRelease(far, count);
    }
  }

  /** Returns the capacity that nodes may vouch for, which is 0 until the move. */
  final int vouchable() {
    Far far = sendersEnd;
    return far == null ? 0 : far.capacity;
  }

  /** Moves both ends. For the owner, while no sender is about to set the head. */
  final void moveApart(int capacity) {
    Far in = new PaddedFar(capacity);
    Far out = new PaddedFar(capacity);
    in.tail = MOVED;
    out.head = head;
    out.taken = taken;
    out.handled = handled;
    ownersEnd = out;
    sendersEnd = in;
    head = null;
    Node last;
    do {
      last = tail;
    } while (!swapNearTail(last, MOVED));
    in.tail = last;
  }

  /** Has the ends move back when the mailbox next goes idle. For any thread. */
  public final void shrinkWhenIdle() {
    Far far = ownersEnd;
    if (far != null) {
      far.unwanted = true;
    }
  }

  /** Empties the tail if it is still the given node. For the owner, which has cleared its end. */
  final boolean swapToIdle(Node last) {
    Far out = ownersEnd;
    if (out == null || !out.unwanted) {
      return swapTail(last, null);
    } else if (!swapTail(last, MOVED)) {
      return false;
    }
    // No sender has come since that node, and none can before the last write here.
    handled = out.handled;
    taken = out.taken;
    ownersEnd = null;
    sendersEnd = null;
    tail = null;
    return true;
  }

  /** Returns whether the ends have been moved apart. */
  public final boolean isSpread() {
    return ownersEnd != null;
  }

  /** Adds one to a count that is kept here because the owner writes this cache line anyway. */
  public final void countHandled() {
    Far far = ownersEnd;
    if (far == null) {
      handled++;
    } else {
      far.handled++;
    }
  }

  /** Returns that count; for threads other than the owner, a recent value. */
  public final long handled() {
    Far far = ownersEnd;
    return far == null ? handled : far.handled;
  }

  /** Either end, after the move. */
  private static class Far extends Padded {
    final int capacity;
    volatile @Nullable Node tail;

    @SuppressWarnings("UnusedVariable") // read through its handle
    @Nullable Node head;

    volatile int taken;
    volatile boolean unwanted;
    long handled;

    Far(int capacity) {
      this.capacity = capacity;
    }
  }

  @SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
  private static final class PaddedFar extends Far {
    private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

    PaddedFar(int capacity) {
      super(capacity);
    }
  }
}
