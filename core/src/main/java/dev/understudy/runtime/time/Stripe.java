package dev.understudy.runtime.time;

import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Alarms in the order of their deadlines. The latest waits in a slot, which takes no lock to fill
 * or empty: most asks are answered before their thread sets the next alarm. Whoever holds the lock
 * first moves that alarm into the set.
 */
final class Stripe {
  private static final Comparator<Alarm> ORDER =
      (a, b) ->
          a.deadline != b.deadline
              ? Long.compare(a.deadline, b.deadline)
              : Long.compare(a.sequence, b.sequence);

  /** Fills the slot of a closed stripe for good. */
  private static final Alarm CLOSED = Alarm.of(() -> {});

  private final AtomicReference<@Nullable Alarm> slot = new AtomicReference<>();

  // Guarded by this.
  private final NavigableSet<Alarm> alarms = new TreeSet<>(ORDER);
  private long sequence;
  private @Nullable Alarm unfiled; // out of the slot, and a full heap has kept it out of the set

  /** Returns false if the stripe is closed. */
  boolean add(Alarm alarm, long deadline) {
    alarm.deadline = deadline;
    alarm.stripe = this;
    if (slot.get() == null && slot.compareAndSet(null, alarm)) {
      return true;
    }
    synchronized (this) {
      if (slot.get() == CLOSED) {
        return false;
      }
      gather();
      file(alarm);
      return true;
    }
  }

  void remove(Alarm alarm) {
    if (slot.get() == alarm && slot.compareAndSet(alarm, null)) {
      alarm.stripe = null;
      return;
    }
    synchronized (this) {
      if (unfiled == alarm) {
        unfiled = null;
        alarm.stripe = null;
      }
      // An alarm that is still on its way in is not in the set, and must not match one that is.
      if (alarm.stripe == this && alarms.ceiling(alarm) == alarm) {
        alarms.remove(alarm);
        alarm.stripe = null;
      }
    }
  }

  private void gather() {
    fileUnfiled();
    Alarm latest = slot.get();
    if (latest != null && latest != CLOSED && slot.compareAndSet(latest, null)) {
      unfiled = latest;
      fileUnfiled();
    }
  }

  private void fileUnfiled() {
    if (unfiled != null) {
      file(unfiled);
      unfiled = null;
    }
  }

  private void file(Alarm alarm) {
    alarm.sequence = sequence++;
    alarms.add(alarm);
  }

  synchronized @Nullable Alarm poll(long until) {
    if (earliest() > until || alarms.isEmpty()) {
      return null;
    }
    // Unlike pollFirst, this allocates nothing.
    Alarm first = alarms.first();
    alarms.remove(first);
    first.stripe = null;
    return first;
  }

  synchronized long earliest() {
    gather();
    return alarms.isEmpty() ? Durations.FOREVER : alarms.first().deadline;
  }

  synchronized long latest() {
    gather();
    for (Alarm alarm : alarms.descendingSet()) {
      if (alarm.deadline != Durations.FOREVER) {
        return alarm.deadline;
      }
    }
    return 0;
  }

  synchronized int size() {
    gather();
    return alarms.size();
  }

  synchronized List<Alarm> close() {
    fileUnfiled();
    Alarm latest = slot.getAndSet(CLOSED);
    if (latest != null && latest != CLOSED) {
      file(latest);
    }
    List<Alarm> left = List.copyOf(alarms);
    alarms.clear();
    return left;
  }
}
