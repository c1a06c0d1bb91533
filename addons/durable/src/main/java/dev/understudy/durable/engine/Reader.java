package dev.understudy.durable.engine;

import com.google.common.math.LongMath;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.host.Hosted;
import dev.understudy.durable.store.Arrivals;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Link;
import dev.understudy.durable.store.Timers;
import dev.understudy.durable.store.Tx;
import java.sql.SQLException;
import java.util.List;

/** Decides when to look for mail and timers, and has each kind read. Confined to the engine. */
final class Reader {
  private static final long QUICKEST_POLL = 2 * Micros.MILLISECOND;

  private final Database database;
  private final List<Hosted> kinds;
  private final Time time;
  private final Arrivals arrivals;
  private boolean expectsMail;
  private long polledAt;
  private long suspectedAt;
  private long scannedAt;
  private long timersAt = Micros.NEVER;

  Reader(Database database, List<Hosted> kinds, Time time) {
    this.database = database;
    this.kinds = kinds;
    this.time = time;
    this.arrivals = database.arrivals();
  }

  /** Notes that mail has committed. */
  void expectMail() {
    expectsMail = true;
  }

  /** Notes that something may commit soon and unannounced, so that polls are quick for a while. */
  void suspectMail() {
    suspectedAt = time.getAsLong();
  }

  void timerAt(long at) {
    timersAt = Math.min(timersAt, at);
  }

  /** Begins again at the lowest ids: after an outage this may be another server. */
  void startOver() {
    arrivals.reset();
    kinds.forEach(Hosted::startOver);
  }

  long nextPoll() {
    if (database.isInMemory()) {
      return Micros.NEVER;
    }
    long quick = Math.max(QUICKEST_POLL, (polledAt - suspectedAt) / 2);
    return polledAt + Math.min(quick, database.settings().pollPeriod());
  }

  /** Returns whether a poll is due, and counts it as made. */
  boolean takePoll(long now) {
    boolean isDue = now >= nextPoll();
    polledAt = isDue ? now : polledAt;
    return isDue;
  }

  long nextRead() {
    long next = kinds.isEmpty() ? Micros.NEVER : expectsMail ? 0 : timersAt;
    for (Hosted kind : kinds) {
      next = Math.min(next, kind.nextRead());
    }
    return next;
  }

  /** Sends the messages of due timers, and returns whether there were any. */
  boolean fireTimers(Link link, long now) throws SQLException {
    if (now < timersAt) {
      return false;
    }
    boolean fired = link.run(Database.Mode.WRITE, Timers::fire) > 0;
    long delay = link.run(Database.Mode.AUTO, Timers::next);
    // One that is due and was not fired is locked by another transaction.
    timersAt = LongMath.saturatedAdd(time.getAsLong(), delay > 0 || fired ? delay : QUICKEST_POLL);
    expectsMail |= fired;
    return fired;
  }

  void read(Link link, long host, boolean polls, long now) throws SQLException {
    boolean looks = expectsMail;
    expectsMail = false;
    if (kinds.stream().allMatch(kind -> kind.holding().active() == 0)) {
      arrivals.reset(); // a shard that becomes active is read from the start
      looks = false;
    } else if (polls && !looks && !isDue(now)) {
      link.run(Database.Mode.AUTO, tx -> noteArrivals(tx, true, now));
    }
    if (looks || isDue(now)) {
      try (Tx tx = link.begin(Database.Mode.READ, host)) {
        noteArrivals(tx, looks || polls, now);
        for (Hosted kind : kinds) {
          kind.read(tx, host, time);
        }
        tx.commit();
      }
    }
  }

  private boolean isDue(long now) {
    return kinds.stream().anyMatch(kind -> kind.nextRead() <= now);
  }

  private boolean noteArrivals(Tx tx, boolean mayHaveMail, long now) throws SQLException {
    boolean isExact =
        arrivals.read(
            tx,
            (name, lowestId, shards) -> {
              for (Hosted kind : kinds) {
                if (kind.name().equals(name)) {
                  kind.arrived(lowestId, shards);
                }
              }
            });
    // A server that crashed behind a pooler may reuse a transaction id, but no committed row's id.
    if ((!isExact && mayHaveMail) || now - scannedAt > 30 * Micros.SECOND) {
      scannedAt = now;
      kinds.forEach(kind -> kind.arrived(Long.MAX_VALUE, -1));
    }
    return isExact;
  }
}
