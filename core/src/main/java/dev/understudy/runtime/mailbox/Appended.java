package dev.understudy.runtime.mailbox;

/** What came of adding to a {@link Mailbox}. */
public enum Appended {
  /** Added to an idle mailbox: the caller now owns it and must schedule its consumer. */
  WOKE,
  /** Added to a mailbox that has an owner. */
  QUEUED,
  /** Not added: the limit is reached. */
  FULL,
  /** Not added: the mailbox is closed. */
  CLOSED
}
