package dev.understudy.durable.store;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A request for one key's state and next messages, which {@link Inbox#load} fills in. */
public final class Folder {
  private final String key;
  private final List<Mail> mail = new ArrayList<>();
  long first;
  long last;
  int most;
  byte @Nullable [] state;
  @Nullable Trouble trouble;
  boolean isLoaded;
  boolean hasMore;
  long bytes;

  /**
   * Asks for at most this many messages with ids in the range. A state that is given is not read
   * again, and its key is taken not to be stuck.
   */
  public Folder(String key, long first, long last, int most, byte @Nullable [] state) {
    this.state = state;
    this.bytes = state == null ? 0 : state.length;
    this.isLoaded = state != null;
    this.key = key;
    this.first = first;
    this.last = last;
    this.most = most;
  }

  public String key() {
    return key;
  }

  /** Returns false if the load's budget was used up before its turn. */
  public boolean isLoaded() {
    return isLoaded;
  }

  public byte @Nullable [] state() {
    return state;
  }

  public @Nullable Trouble trouble() {
    return trouble;
  }

  /** Returns the messages in order; none if the key waits for a retry or is parked. */
  public List<Mail> mail() {
    return mail;
  }

  /** Returns whether there may be messages after these. */
  public boolean hasMore() {
    return hasMore;
  }

  public long bytes() {
    return bytes;
  }
}
