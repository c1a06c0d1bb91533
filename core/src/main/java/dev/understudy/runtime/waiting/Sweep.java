package dev.understudy.runtime.waiting;

import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Checks together all the participants of one system whose chains of waits were too long to follow.
 * A full pipeline thus costs its length once, not once for each stage.
 */
final class Sweep extends Alarm {
  private static final long DELAY_NANOS = 2_000_000;

  /** A sweep is here only from its first participant until it runs, or its timers close. */
  private static final Map<Timers, Sweep> PENDING = new ConcurrentHashMap<>();

  private final Timers timers;
  private final Set<Participant> participants = new LinkedHashSet<>(); // guarded by the map's entry

  private Sweep(Timers timers) {
    this.timers = timers;
  }

  static void include(Participant participant, Timers timers) {
    Sweep fresh = new Sweep(timers);
    if (PENDING.compute(timers, (key, due) -> (due == null ? fresh : due).with(participant))
        == fresh) {
      timers.set(fresh, timers.after(DELAY_NANOS));
    }
  }

  private Sweep with(Participant participant) {
    participants.add(participant);
    return this;
  }

  @Override
  protected void fire() {
    PENDING.remove(timers);
    WaitGraph.checkAll(participants);
  }

  @Override
  protected void orphaned() {
    PENDING.remove(timers);
  }
}
