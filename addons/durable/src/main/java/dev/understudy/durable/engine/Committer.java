package dev.understudy.durable.engine;

import com.google.common.collect.Lists;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.host.Run;
import dev.understudy.durable.store.Commits;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Link;
import dev.understudy.durable.store.Secrets;
import dev.understudy.durable.store.Tx;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Commits the sends and runs that have gathered, all in one transaction. A batch that fails is
 * repeated unchanged and under the same number, which tells whether it had committed after all.
 * Confined to the engine, but for {@link #add(Run)} and {@link #isBehind}.
 */
final class Committer {
  private static final long MOST_BYTES = 16 << 20;

  /** Hears how a commit went. */
  interface Outcomes {
    void stored(Send send);

    void settled(Run run, boolean isStored);
  }

  private final Database database;
  private final Membership membership;
  private final Outcomes outcomes;
  private final Deque<Send> queuedSends = new ArrayDeque<>();
  private final Queue<Run> queuedRuns = new ConcurrentLinkedQueue<>();
  private final AtomicLong queuedBytes = new AtomicLong();
  private final List<Send> sends = new ArrayList<>();
  private final List<Run> runs = new ArrayList<>();
  private long number;
  private boolean wasTried;
  private boolean isInDoubt;

  Committer(Database database, Membership membership, Outcomes outcomes) {
    this.database = database;
    this.membership = membership;
    this.outcomes = outcomes;
  }

  void add(Send send) {
    queuedSends.add(send);
  }

  void add(Run run) {
    queuedBytes.addAndGet(run.changes().bytes());
    queuedRuns.add(run);
  }

  boolean isBehind() {
    return queuedBytes.get() > 2 * MOST_BYTES;
  }

  boolean isIdle() {
    return sends.isEmpty() && runs.isEmpty() && queuedSends.isEmpty() && queuedRuns.isEmpty();
  }

  /** Drops the sends that have been taken back. */
  void purge() {
    queuedSends.removeIf(Send::isClaimed);
  }

  /** Commits one batch, if there is anything to commit. */
  void commit(Link link) throws SQLException {
    if (wasTried) {
      // A connection that only seemed to die may have left the last try open, with its locks.
      link.run(Database.Mode.AUTO, tx -> database.evict(tx, database.session()));
    } else {
      gather();
    }
    try {
      while ((!sends.isEmpty() || !runs.isEmpty()) && !write(link)) {
        settleRuns(false);
      }
    } catch (SQLException e) {
      if (!isInDoubt && database.isLasting(e)) {
        sends.forEach(send -> send.fail(Secrets.failure(send + " was not stored", e)));
        sends.clear();
      }
      throw e;
    }
    wasTried = false;
    isInDoubt = false;
    sends.forEach(outcomes::stored);
    sends.clear();
    settleRuns(true);
  }

  private void gather() {
    number++;
    for (long bytes = 0; bytes < MOST_BYTES && !queuedSends.isEmpty(); ) {
      Send send = queuedSends.remove();
      if (send.claim()) {
        sends.add(send);
        for (Letter letter : send.letters()) {
          bytes += letter.body().length + 500;
        }
      }
    }
    long bytes = 0;
    for (Run run; bytes < MOST_BYTES && (run = queuedRuns.poll()) != null; ) {
      bytes += run.changes().bytes();
      if (run.isCommitted() || run.changes().isEmpty() || run.host() != membership.host()) {
        outcomes.settled(run, run.isCommitted());
      } else {
        runs.add(run);
      }
    }
    queuedBytes.addAndGet(-bytes);
  }

  /** Returns false if the runs have to be dropped, because another host has had their keys. */
  private boolean write(Link link) throws SQLException {
    wasTried = true;
    try (Tx tx = link.begin(Database.Mode.WRITE, membership.host())) {
      if (!Commits.number(tx, number)) {
        return true;
      }
      isInDoubt = false;
      if (!runs.isEmpty() && !Commits.fence(tx, membership.host())) {
        membership.lose();
        return false;
      }
      List<Letter> letters = new ArrayList<>();
      sends.forEach(send -> letters.addAll(send.letters()));
      if (!Commits.write(tx, Lists.transform(runs, Run::changes), letters, database.session())) {
        return false;
      }
      isInDoubt = true;
      tx.commit();
      return true;
    }
  }

  private void settleRuns(boolean areStored) {
    List<Run> settled = List.copyOf(runs);
    runs.clear();
    settled.forEach(run -> outcomes.settled(run, areStored));
  }

  /** Fails the sends that are left at the end. */
  void failAll(String path) {
    String closed = path + " closed while its database was away, and ";
    String fate = isInDoubt ? " may or may not have been stored" : " was not stored";
    sends.forEach(send -> send.fail(new DurableException(closed + send + fate)));
    queuedSends.forEach(send -> send.fail(new DurableException(closed + send + " was not stored")));
    sends.clear();
    queuedSends.clear();
  }
}
