package dev.understudy.durable.engine;

import static java.util.Objects.requireNonNull;

import dev.understudy.durable.KindStatus;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.store.Capacity;
import dev.understudy.durable.store.Counts;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Tx;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/**
 * How full each kind is thought to be: its last count, plus what this JVM has sent since. Most
 * sends are admitted on that alone, and none is refused without a fresh count. Safe for any thread;
 * races make the capacities approximate.
 */
final class Rooms {
  private static final int SLOTS = 4_096;

  private static final class Room {
    final Counts.Count count;
    final long countedAt;
    final long cost;
    final AtomicLong sent = new AtomicLong();
    final AtomicIntegerArray sentBySlot = new AtomicIntegerArray(SLOTS);
    volatile boolean isInUse;

    Room(Counts.Count count, long countedAt, long cost) {
      this.count = count;
      this.countedAt = countedAt;
      this.cost = cost;
    }

    boolean isKindFull() {
      return count.flowing() + sent.get() >= count.capacity().ofKind();
    }

    boolean isFull(String key, long counted) {
      return counted + sentBySlot.get(slot(key)) >= count.capacity().ofKey();
    }

    boolean mayBeFull(String key) {
      return isFull(key, count.largest().getOrDefault(key, count.others()));
    }

    void add(List<Letter> letters) {
      sent.addAndGet(letters.size());
      letters.forEach(letter -> sentBySlot.incrementAndGet(slot(letter.key())));
    }

    static int slot(String key) {
      return key.hashCode() & (SLOTS - 1);
    }
  }

  private final Map<String, Room> rooms = new ConcurrentHashMap<>();
  private final Time time;

  Rooms(Time time) {
    this.time = time;
  }

  private Room room(String kind) {
    return rooms.computeIfAbsent(kind, unknown -> new Room(Counts.Count.EMPTY, 0, 0));
  }

  /** Takes room for letters of one kind, if there surely is some. */
  boolean tryAdmit(List<Letter> letters) {
    Room room = room(letters.get(0).kind());
    room.isInUse = true;
    if (room.isKindFull() || letters.stream().anyMatch(letter -> room.mayBeFull(letter.key()))) {
      return false;
    }
    room.add(letters);
    return true;
  }

  /** Takes room just after a count, or returns what is full. */
  Optional<String> admit(Tx tx, List<Letter> letters) throws SQLException {
    String kind = letters.get(0).kind();
    Room room = room(kind);
    Capacity capacity = room.count.capacity();
    if (room.isKindFull()) {
      return Optional.of("the kind " + kind + " is at its capacity of " + capacity.ofKind());
    }
    for (Letter letter : letters) {
      String key = letter.key();
      if (room.mayBeFull(key)
          && (room.count.largest().containsKey(key)
              || room.isFull(key, Counts.ofKey(tx, kind, key)))) {
        return Optional.of(letter.address() + " is at its capacity of " + capacity.ofKey());
      }
    }
    room.add(letters);
    return Optional.empty();
  }

  /** Counts, unless a flood of refused callers would then do little else, and admits. */
  Optional<String> countAndAdmit(Tx tx, List<Letter> letters) throws SQLException {
    String kind = letters.get(0).kind();
    Room room = room(kind);
    if (room.sent.get() > 0
        || room.cost < 20 * Micros.MILLISECOND
        || time.getAsLong() - room.countedAt >= 4 * room.cost) {
      count(tx, List.of(kind));
    }
    return admit(tx, letters);
  }

  /** Returns the kinds that have been sent to since their last count. */
  Set<String> inUse() {
    Set<String> kinds = new TreeSet<>();
    rooms.forEach(
        (kind, room) -> {
          if (room.isInUse) {
            kinds.add(kind);
          }
        });
    return kinds;
  }

  /** Counts the kinds afresh. What is sent meanwhile is added to the new count. */
  boolean count(Tx tx, Collection<String> kinds) throws SQLException {
    Map<String, Room> counting = new HashMap<>();
    for (String kind : kinds) {
      counting.put(kind, room(kind));
    }
    Map<String, int[]> slotsBefore = new HashMap<>();
    counting.forEach(
        (kind, room) ->
            slotsBefore.put(kind, IntStream.range(0, SLOTS).map(room.sentBySlot::get).toArray()));
    long began = time.getAsLong();
    Map<String, Counts.Count> counts = Counts.count(tx, kinds);
    long now = time.getAsLong();
    counts.forEach(
        (kind, count) -> {
          Room old = requireNonNull(counting.get(kind));
          int[] before = requireNonNull(slotsBefore.get(kind));
          Room fresh = new Room(count, now, now - began);
          for (int slot = 0; slot < SLOTS; slot++) {
            int since = old.sentBySlot.get(slot) - before[slot];
            if (since > 0) {
              fresh.sentBySlot.set(slot, since);
              fresh.sent.addAndGet(since);
              fresh.isInUse = true;
            }
          }
          rooms.put(kind, fresh);
        });
    return true;
  }

  /** Returns the figures of the last count. */
  KindStatus status(String kind, int shardsHeld) {
    Room room = room(kind);
    long age = room.count.age() + time.getAsLong() - room.countedAt;
    return Status.of(room.count, age, shardsHeld);
  }
}
