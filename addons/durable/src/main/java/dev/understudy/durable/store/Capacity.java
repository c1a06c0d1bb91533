package dev.understudy.durable.store;

/** How many messages a kind, and each of its keys, may have stored. */
public record Capacity(long ofKind, long ofKey) {
  public static final Capacity DEFAULT = new Capacity(1_000_000, 100_000);
}
