package dev.understudy.runtime.mailbox;

import static com.google.common.base.Preconditions.checkState;

/** Mailboxes in the states that races begin from. The caller owns each. */
final class Mailboxes {
  /** The least at which a node vouches for room with one item queued. */
  static final int CAPACITY = Mailbox.STRIDE + 2;

  /** How many items {@link #nearlyFull} holds. Each is the number 0. */
  static final int QUEUED = CAPACITY - 2;

  private Mailboxes() {}

  /** Returns an empty mailbox whose counts are not zero, so that a stale one shows. */
  static <B extends Mailbox> B used(B mailbox) {
    checkState(mailbox.append("earlier", 1) == Appended.QUEUED && mailbox.take() != null);
    return mailbox;
  }

  /** Returns a spread mailbox whose tail vouches for one more item, with room for two. */
  static Mailbox nearlyFull() {
    Mailbox mailbox = used(new Mailbox());
    mailbox.spread(CAPACITY);
    checkState(mailbox.isSpread(), "the mailbox was not spread");
    for (int count = 2; count < Mailbox.STRIDE; count++) {
      used(mailbox);
    }
    for (int size = 0; size < QUEUED; size++) {
      checkState(mailbox.append(0, CAPACITY) == Appended.QUEUED);
    }
    return mailbox;
  }
}
