package dev.understudy.durable.host;

import com.google.common.collect.Lists;
import dev.understudy.durable.format.Shards;
import dev.understudy.durable.store.Inbox;
import dev.understudy.durable.store.Tx;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Which of a kind's keys have mail, and from which id on. Confined to the engine.
 *
 * <p>Invariant, in the snapshot of each read: a stored message of an active shard with an id up to
 * the cursor is in its key's run, or is at or after the {@code first} of its key's entry, or
 * belongs to a key that is recorded as stuck. So loading a key from {@code first} to the cursor
 * keeps its order. A message that commits late moves the cursor back, and seeing one twice costs an
 * empty load.
 */
final class KeyQueue {
  static final long NONE = Long.MAX_VALUE;
  private static final int SCAN_ROWS = 10_000;
  private static final int ENOUGH_READY = 20_000;

  /** A key with mail. It is ready, or else busy: running, resting, or waiting to run alone. */
  static final class Entry {
    final String key;
    final int shard;
    long first = NONE;
    int most = 16; // how many messages to load: few, until the handler has proved quick
    int redos;
    long suspectUpTo; // the last id under a mark that a dead host left

    Entry(String key, int shard) {
      this.key = key;
      this.shard = shard;
    }
  }

  private final Map<String, Entry> entries = new HashMap<>();
  private final Deque<Entry> ready = new ArrayDeque<>();
  private long cursor;
  private boolean isCaughtUp;

  long cursor() {
    return cursor;
  }

  /** Notes that there may be messages from this id on that have not been seen. */
  void rewind(long lowestId) {
    cursor = Math.min(cursor, Math.max(0, lowestId - 1));
    isCaughtUp = false;
  }

  boolean hasReady() {
    return !ready.isEmpty();
  }

  boolean hasRoom() {
    return ready.size() < ENOUGH_READY;
  }

  boolean wantsScan() {
    return !isCaughtUp && hasRoom();
  }

  void scan(Tx tx, String kind, long shards) throws SQLException {
    Inbox.Scan scan = Inbox.scan(tx, kind, shards, cursor, SCAN_ROWS);
    scan.keys().forEach(this::add);
    cursor = scan.last();
    isCaughtUp = scan.reachedEnd();
  }

  void add(Inbox.Sighting sighting) {
    Entry entry = entries.get(sighting.key());
    if (entry == null) {
      entry = new Entry(sighting.key(), sighting.shard());
      entries.put(entry.key, entry);
      ready.add(entry);
    }
    entry.first = Math.min(entry.first, sighting.first());
  }

  /** Makes some ready keys busy, and forgets those of other shards. */
  List<Entry> take(int most, long shards) {
    List<Entry> taken = new ArrayList<>();
    while (taken.size() < most && !ready.isEmpty()) {
      Entry entry = ready.remove();
      if (Shards.has(shards, entry.shard)) {
        taken.add(entry);
      } else {
        entries.remove(entry.key);
      }
    }
    return taken;
  }

  /** Undoes {@link #take} for these keys. */
  void putBack(List<Entry> taken) {
    Lists.reverse(taken).forEach(ready::addFirst);
  }

  /** Makes a busy key ready, or forgets it if it has no mail. */
  void release(Entry entry) {
    if (entry.first == NONE) {
      entries.remove(entry.key);
    } else {
      ready.add(entry);
    }
  }
}
