package dev.understudy.durable.host;

import com.google.common.math.LongMath;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Folder;
import dev.understudy.durable.store.Hosts;
import dev.understudy.durable.store.Inbox;
import dev.understudy.durable.store.Mail;
import dev.understudy.durable.store.Trouble;
import dev.understudy.durable.store.Tx;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * A kind that this JVM hosts: it loads the keys that have mail, and hands their runs to keyed
 * actors. Confined to the engine, but for the methods that say otherwise.
 */
public final class Hosted {

  private static final int LOAD_KEYS = 1_000;
  private static final int LOAD_MESSAGES = 8_000;
  private static final int RUN_MESSAGES = 2_000;
  private static final long LOAD_BYTES = 4 << 20;
  private static final long RUNNING_BYTES = 32 << 20;
  private static final long REST = 100 * Micros.MILLISECOND;
  private static final long MARKING = 2 * Micros.SECOND;

  /** The engine, as a kind and its actors see it. Safe for any thread. */
  public interface Site {
    /** Takes a run whose changes are to be committed, and later calls {@link Hosted#settle}. */
    void commit(Run run);

    /** Returns false while draining, and while too many results wait for their commit. */
    boolean startsRuns();

    boolean isDraining();
  }

  private final Behavior<?, ?> behavior;
  private final Database database;
  private final Site site;
  private final Suspects suspects;
  private final Keyed<String, Object> actors;
  private final KeyQueue keys = new KeyQueue();
  private final RecentStates states;
  private final Holding holding = new Holding(this::startOver);
  private final List<KeyQueue.Entry> resting = new ArrayList<>();
  private long restedAt = Micros.NEVER;
  private long retriesAt = Micros.NEVER;
  private long orphaned;
  private long markingEnds = Micros.NEVER;

  private int running;
  private long runningBytes;

  /** Adds the keyed actors to the parent. */
  public Hosted(
      Behavior<?, ?> behavior, Database database, Site site, Suspects suspects, Parent parent) {
    this.behavior = behavior;
    this.database = database;
    this.site = site;
    this.suspects = suspects;
    this.states = new RecentStates(behavior.activeKeys());
    this.actors =
        Keyed.<String, Object>builder("keys", key -> new KeyActor())
            .maxActive((int) Math.min(2L * behavior.activeKeys() + 16, Integer.MAX_VALUE))
            .policy(
                Policy.oneForOne().withUnlimitedRestarts().on(Throwable.class, Directive.RESUME))
            .configure(spec -> spec.withLane(behavior.lane()))
            .build(parent);
  }

  public String name() {
    return behavior.kind().name();
  }

  public Holding holding() {
    return holding;
  }

  Behavior<?, ?> behavior() {
    return behavior;
  }

  Database database() {
    return database;
  }

  /** Safe for any thread. */
  boolean mayRun(int shard) {
    return Shards.has(holding.active(), shard) && site.startsRuns();
  }

  /** Safe for any thread. */
  boolean isDraining() {
    return site.isDraining();
  }

  /** Called by a key's actor. */
  void executed(Run run) {
    site.commit(run);
  }

  public void gain(Hosts.Gain gain) {
    holding.gain(gain.shards());
    if (gain.orphaned() != 0) {
      orphaned |= gain.orphaned();
      markingEnds = Micros.NEVER; // the time runs from the next load
    }
  }

  /** Forgets how far it has read, and what. */
  public void startOver() {
    states.clear();
    keys.rewind(0);
    retriesAt = 0;
  }

  /** Notes that these shards may have messages from this id on. */
  public void arrived(long lowestId, long shards) {
    if ((shards & holding.active()) != 0) {
      keys.rewind(lowestId);
    }
  }

  public void retryIsDue() {
    retriesAt = 0;
  }

  /** Returns when {@link #read} next has something to do, as far as is known. */
  public long nextRead() {
    if (holding.active() != 0 && (keys.wantsScan() || (keys.hasReady() && hasRoom()))) {
      return 0;
    }
    return Math.min(restedAt, holding.active() != 0 && keys.hasRoom() ? retriesAt : Micros.NEVER);
  }

  private boolean hasRoom() {
    return running < behavior.activeKeys() && runningBytes < 2 * RUNNING_BYTES;
  }

  /** Finds mail and starts runs, in the snapshot for which {@link #arrived} has been called. */
  public void read(Tx tx, long host, LongSupplier time) throws SQLException {
    long now = time.getAsLong();
    if (now >= restedAt) {
      resting.forEach(keys::release);
      resting.clear();
      restedAt = Micros.NEVER;
    }
    long shards = holding.active();
    if (shards == 0) {
      return;
    }
    if (now >= retriesAt && keys.hasRoom()) {
      // In this order, so that a retry that falls due between the two statements is in one of them.
      long next = Inbox.nextRetry(tx, name(), shards, now);
      List<Inbox.Sighting> due = Inbox.dueRetries(tx, name(), shards, LOAD_KEYS + running);
      due.forEach(keys::add);
      retriesAt = due.size() < LOAD_KEYS + running ? next : now + REST / 10;
    }
    if (keys.wantsScan()) {
      keys.scan(tx, name(), shards);
    }
    if (hasRoom()) {
      load(tx, keys.take(Math.min(LOAD_KEYS, behavior.activeKeys() - running), shards), host, now);
    }
  }

  private void load(Tx tx, List<KeyQueue.Entry> taken, long host, long now) throws SQLException {
    if (taken.isEmpty()) {
      return;
    }
    // If slow keys hold the budget with mail that they have not reached, the others go on singly.
    int most =
        runningBytes >= RUNNING_BYTES ? 1 : Math.min(RUN_MESSAGES, LOAD_MESSAGES / taken.size());
    List<Folder> folders = new ArrayList<>(taken.size());
    for (KeyQueue.Entry entry : taken) {
      int limit = Math.min(most, entry.most);
      folders.add(new Folder(entry.key, entry.first, keys.cursor(), limit, states.take(entry.key)));
    }
    try {
      Inbox.load(tx, name(), folders, LOAD_BYTES);
    } catch (SQLException | RuntimeException | Error e) {
      keys.putBack(taken);
      throw e;
    }
    if (markingEnds == Micros.NEVER) {
      markingEnds = now + MARKING;
    } else if (now >= markingEnds) {
      orphaned = 0;
    }
    List<KeyQueue.Entry> left = new ArrayList<>();
    for (int i = 0; i < taken.size(); i++) {
      if (folders.get(i).isLoaded()) {
        start(new Run(this, taken.get(i), folders.get(i), host), now);
      } else {
        left.add(taken.get(i));
      }
    }
    keys.putBack(left);
  }

  private void start(Run run, long now) {
    KeyQueue.Entry entry = run.entry();
    Trouble trouble = run.folder().trouble();
    entry.first = KeyQueue.NONE;
    if (trouble == null ? run.mail().isEmpty() : !trouble.isDue()) {
      if (trouble != null) {
        retriesAt = Math.min(retriesAt, LongMath.saturatedAdd(now, trouble.delay()));
      } else {
        remember(run);
      }
      keys.release(entry);
      return;
    }
    Suspects.Verdict verdict = suspects.judge(run, Shards.has(orphaned, entry.shard), now);
    if (verdict == Suspects.Verdict.WAIT) {
      entry.first = 0;
      suspects.await(() -> keys.release(entry));
      return;
    }
    running++;
    runningBytes += run.folder().bytes();
    holding.began(entry.shard);
    if (verdict == Suspects.Verdict.RUN) {
      dispatch(run);
    } else {
      site.commit(run);
    }
  }

  private void dispatch(Run run) {
    run.begin();
    if (actors.ref(run.key()).offer(run) != SendResult.ACCEPTED) {
      run.redo();
      site.commit(run);
    }
  }

  /** Hears that a run's changes have committed, or never will. */
  public void settle(Run run, boolean isStored, long now) {
    if (isStored && run.awaitsMark()) {
      dispatch(run);
      return;
    }
    KeyQueue.Entry entry = run.entry();
    running--;
    runningBytes -= run.folder().bytes();
    holding.ended(entry.shard);
    suspects.ended(run);
    List<Mail> loaded = run.folder().mail();
    int taken = isStored ? run.changes().size() : 0;
    Trouble trouble = isStored ? run.changes().trouble() : null;
    if (trouble != null) {
      entry.first = KeyQueue.NONE;
      retriesAt = Math.min(retriesAt, LongMath.saturatedAdd(now, trouble.delay()));
    } else if (taken < loaded.size()) {
      entry.first = Math.min(entry.first, loaded.get(taken).id());
      entry.most = taken + 1;
    } else if (run.folder().hasMore()) {
      entry.first = Math.min(entry.first, loaded.get(taken - 1).id() + 1);
      entry.most = (int) Math.min(RUN_MESSAGES, 4L * entry.most);
    }
    if (isStored && trouble == null && !run.hadTransaction()) {
      remember(run); // not after a handler's own commit, since which the shard may have been away
    }
    if (run.isToBeRedone()) {
      entry.redos++;
      resting.add(entry);
      restedAt = Math.min(restedAt, now + REST);
    } else {
      entry.redos = 0;
      keys.release(entry);
    }
  }

  private void remember(Run run) {
    byte[] state = run.changes().stateAfter(run.folder().state());
    if (state != null) {
      states.put(run.key(), state);
    }
  }
}
