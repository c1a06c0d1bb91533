package dev.understudy.durable.store;

/** What one session tells the others so that they need not wait for a poll. It may be lost. */
public enum Hint {
  /** There are new messages or replies. */
  MAIL,
  /** Hosts, shards or stuck keys have changed. */
  HOSTS
}
