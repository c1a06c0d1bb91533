package dev.understudy.runtime.mailbox;

import org.jspecify.annotations.Nullable;

/** The fields of a {@link Mailbox} that change with every item. */
class Ends {
  // The senders' side.
  volatile Mailbox.@Nullable Node tail;

  // The owner's side.
  Mailbox.@Nullable Node head; // written by the second sender, and from then on by the owner
  volatile int taken;
  long handled;

  /** Returns the capacity that nodes may vouch for, or 0 if they do not. */
  int capacity() {
    return 0;
  }

  /** Ends that share no cache line with the object after them. */
  @SuppressWarnings("UnusedVariable")
  static final class Apart extends Ends {
    private final int capacity;
    private long pad1, pad2, pad3, pad4, pad5, pad6, pad7, pad8, pad9, pad10, pad11, pad12;

    Apart(int capacity) {
      this.capacity = capacity;
    }

    @Override
    int capacity() {
      return capacity;
    }
  }
}
