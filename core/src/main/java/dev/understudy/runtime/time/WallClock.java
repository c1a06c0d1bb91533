package dev.understudy.runtime.time;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The time of day, and the appointments made by it. It can be set while {@link Timers} run on, so
 * one alarm for all appointments only says when to read it again. Guarded by this lock.
 */
public final class WallClock {
  /** How soon a change of the machine's clock is noticed. */
  static final long LOOK_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Timers timers;
  private final InstantSource source;
  private final long longestNap;
  private final NavigableSet<Appointment> appointments =
      new TreeSet<>(
          Comparator.<Appointment, Instant>comparing(each -> each.time)
              .thenComparingLong(each -> each.number));
  private long made;
  private @Nullable Alarm nextLook;

  WallClock(Timers timers, InstantSource source, long longestNap) {
    this.timers = timers;
    this.source = source;
    this.longestNap = longestNap;
  }

  /** Returns where the time is read. */
  public InstantSource source() {
    return source;
  }

  /** Runs the action once the clock shows this time or a later one, as an {@link Alarm} would. */
  public synchronized Appointment schedule(Instant time, Runnable action) {
    Appointment appointment = new Appointment(time, made++, action);
    appointments.add(appointment);
    if (appointments.first() == appointment) {
      changed();
    }
    return appointment;
  }

  /** Reads the clock again. A simulation, whose clock is not watched, calls this as it sets it. */
  public synchronized void changed() {
    if (nextLook != null) {
      nextLook.unset();
      nextLook = null;
    }
    if (!appointments.isEmpty()) {
      Instant now = source.instant();
      Instant due = appointments.first().time;
      // Duration.between would go through an overflow for the most distant instants.
      Duration left =
          Duration.ofSeconds(
              due.getEpochSecond() - now.getEpochSecond(), (long) due.getNano() - now.getNano());
      long nanos = Math.max(0, TimeUnit.NANOSECONDS.convert(left));
      nextLook = timers.schedule(Math.min(nanos, longestNap), this::look);
    }
  }

  private void look() {
    List<Appointment> due = new ArrayList<>();
    synchronized (this) {
      Instant now = source.instant();
      while (!appointments.isEmpty() && !appointments.first().time.isAfter(now)) {
        due.add(appointments.pollFirst());
      }
      changed();
    }
    due.forEach(appointment -> appointment.action.run());
  }

  /** Something to do at a time of day. */
  public final class Appointment {
    private final Instant time;
    private final long number;
    private final Runnable action;

    private Appointment(Instant time, long number, Runnable action) {
      this.time = time;
      this.number = number;
      this.action = action;
    }

    /** Withdraws it. One that is firing right now still fires. */
    public void cancel() {
      synchronized (WallClock.this) {
        if (appointments.remove(this) && appointments.isEmpty()) {
          changed();
        }
      }
    }
  }
}
