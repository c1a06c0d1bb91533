package dev.understudy.durable.engine;

import com.google.common.math.LongMath;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import dev.understudy.durable.host.Behavior;
import dev.understudy.durable.host.Hosted;
import dev.understudy.durable.host.Run;
import dev.understudy.durable.host.Suspects;
import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Hint;
import dev.understudy.durable.store.Letter;
import dev.understudy.durable.store.Link;
import java.sql.SQLException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The actor that does a session's work on the database, in steps: commit what has gathered, tend
 * the shards, fire timers, read mail, collect answers. What comes during a step shares the next, so
 * batches grow with the load and nothing lingers. One object serves all of the actor's restarts.
 *
 * <p>Other threads leave it news in queues and flags, and then call {@link #wake}.
 */
final class Engine implements BatchActor<Object>, Hosted.Site, Committer.Outcomes {
  private static final Object WAKE = "news for a durable store";

  /** What other threads have to tell. */
  enum News {
    MAIL,
    HOSTS,
    /** A sender has stored mail by itself. */
    STORED,
    /** An operator has retried or discarded something. */
    REPAIRED,
    /** A caller's transaction may commit mail soon. */
    JOINED
  }

  private final String path;
  private final Database database;
  private final Time time;
  private final Askers askers;
  private final Runnable onActivity;
  private final Link link;
  private final List<Hosted> kinds = new CopyOnWriteArrayList<>();
  private final Set<Hint> toAnnounce = EnumSet.noneOf(Hint.class);
  private final Membership membership;
  private final Committer committer;
  private final Reader reader;
  private final Suspects suspects;
  private final Outage outage;
  private final Alarm alarm = new Alarm();
  private final Set<News> news = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean isWoken = new AtomicBoolean();
  private final ReentrantLock working = new ReentrantLock(); // contended only by end()
  private volatile @Nullable ActorRef<Object> self;
  private volatile boolean isDraining;
  private volatile boolean hasEnded;
  private boolean expectsAnswers;

  Engine(String path, Database database, Time time, Askers askers, Runnable onActivity) {
    this.path = path;
    this.database = database;
    this.time = time;
    this.askers = askers;
    this.onActivity = onActivity;
    this.link = database.link();
    this.membership = new Membership(path, database, kinds, toAnnounce::add);
    this.committer = new Committer(database, membership, this);
    this.reader = new Reader(database, kinds, time);
    this.suspects = new Suspects(database.settings().lease());
    this.outage = new Outage(path, database.settings().lease());
  }

  /** Takes its connection, and adds the actor to the parent. */
  ActorRef<Object> start(Parent parent) throws SQLException {
    link.connect();
    ActorRef<Object> actor =
        parent.spawn(
            ActorSpec.<Object>batching("_store", 4_096, Duration.ZERO, () -> this)
                .withCapacity(4_096)
                .withLane(Lane.dedicated()));
    self = actor;
    database.attend(
        parent.system().name() + "-lease",
        membership::host,
        hint -> tell(hint == Hint.MAIL ? News.MAIL : News.HOSTS));
    return actor;
  }

  Hosted prepare(Behavior<?, ?> behavior, Parent parent) {
    return new Hosted(behavior, database, this, suspects, parent);
  }

  void host(Hosted kind) {
    kinds.add(kind);
    tell(News.HOSTS);
  }

  void setDraining(boolean drains) {
    isDraining = drains;
    tell(News.HOSTS);
  }

  void tell(News item) {
    news.add(item);
    wake();
  }

  /** A mailbox that refuses this is full, and so a step follows anyway, or else it is closed. */
  private void wake() {
    ActorRef<Object> actor = self;
    if (actor != null && !isWoken.get() && isWoken.compareAndSet(false, true)) {
      SendResult unused = actor.offer(WAKE);
    }
  }

  @Override
  public void commit(Run run) {
    committer.add(run);
    wake();
  }

  @Override
  public boolean startsRuns() {
    return !isDraining && !committer.isBehind();
  }

  @Override
  public boolean isDraining() {
    return isDraining;
  }

  @Override
  public void onStart(Context<Object> context) {
    alarm.set(context, 0, 0);
  }

  @Override
  public void receive(List<Object> batch, Context<Object> context) {
    working.lock();
    try {
      isWoken.set(false);
      for (Object message : batch) {
        if (message instanceof Send send) {
          committer.add(send);
        } else if (Alarm.RING.equals(message)) {
          alarm.cancel();
        }
      }
      long next = step();
      long now = time.getAsLong();
      if (next <= now) {
        wake();
      } else {
        alarm.set(context, next, now);
      }
    } finally {
      working.unlock();
      if (hasEnded) {
        end();
      }
    }
  }

  /** Returns when the next step is due. */
  private long step() {
    long now = time.getAsLong();
    if (askers.purge(now)) {
      committer.purge();
    }
    if (now < outage.resumesAt()) {
      return outage.resumesAt();
    }
    try {
      takeNews();
      work();
    } catch (SQLException e) {
      link.close();
      reader.startOver();
      expectsAnswers = true;
      outage.failed(e, time.getAsLong());
      return outage.resumesAt();
    }
    now = time.getAsLong();
    outage.succeeded(now);
    long next = Math.min(suspects.attend(now), Math.min(membership.nextCall(), reader.nextRead()));
    if (!kinds.isEmpty() || !askers.isEmpty()) {
      next = Math.min(next, reader.nextPoll());
    }
    return committer.isIdle() && !expectsAnswers ? next : now;
  }

  private void takeNews() {
    if (news.remove(News.JOINED)) {
      reader.suspectMail();
    }
    if (news.remove(News.STORED)) {
      toAnnounce.add(Hint.MAIL);
      reader.expectMail();
    }
    if (news.remove(News.REPAIRED)) {
      toAnnounce.add(Hint.HOSTS);
      news.add(News.HOSTS);
    }
    if (news.remove(News.HOSTS)) {
      membership.callSoon();
      news.add(News.MAIL);
    }
    if (news.remove(News.MAIL)) {
      reader.expectMail();
      expectsAnswers = true;
    }
  }

  private void work() throws SQLException {
    link.connect(); // before sends are claimed, so that in an outage they can be taken back
    committer.commit(link);
    announce();
    membership.attend(link, isDraining, time.getAsLong());
    reader.timerAt(membership.takeTimersAt());
    if (reader.fireTimers(link, time.getAsLong())) {
      toAnnounce.add(Hint.MAIL);
    }
    announce();
    long now = time.getAsLong();
    boolean polls = reader.takePoll(now);
    reader.read(link, membership.host(), polls, now);
    if (expectsAnswers || polls) {
      expectsAnswers = askers.collect(link);
    }
  }

  private void announce() throws SQLException {
    for (Hint hint : toAnnounce) {
      link.run(Database.Mode.AUTO, tx -> database.announce(tx, hint));
    }
    toAnnounce.clear();
  }

  @Override
  public void stored(Send send) {
    send.stored();
    sent(send.letters());
    active();
  }

  @Override
  public void settled(Run run, boolean isStored) {
    long now = time.getAsLong();
    Changes changes = run.changes();
    if (isStored) {
      sent(changes.sends());
      reader.timerAt(LongMath.saturatedAdd(now, changes.nextTimer()));
      for (Changes.Answer answer : changes.answers()) {
        if (answer.asker() != database.session()) {
          toAnnounce.add(Hint.MAIL);
        } else if (!run.isCommitted()) {
          askers.answer(answer);
        }
      }
      active();
    }
    if (run.hadTransaction()) { // whatever it committed, this thread did not see
      reader.expectMail();
      expectsAnswers = true;
    }
    run.hosted().settle(run, isStored, now);
  }

  private void sent(List<Letter> letters) {
    for (Letter letter : letters) {
      reader.expectMail();
      if (!toAnnounce.contains(Hint.MAIL) && !isHeldHere(letter)) {
        toAnnounce.add(Hint.MAIL);
      }
    }
  }

  private boolean isHeldHere(Letter letter) {
    for (Hosted kind : kinds) {
      if (kind.name().equals(letter.kind())) {
        long shards = kind.holding().active();
        return shards == -1 || Shards.has(shards, Shards.of(letter.key()));
      }
    }
    return false;
  }

  private void active() {
    onActivity.run();
    if (!database.hearsHints()) {
      reader.suspectMail();
    }
  }

  @Override
  public void onStop(Context<Object> context, Exit exit) {
    alarm.cancel();
    if (exit.reason() == Exit.Reason.RESTARTING) {
      return;
    }
    working.lock();
    try {
      finish();
    } finally {
      working.unlock();
      end();
    }
  }

  /** Commits what is left and hands the shards over, unless the database stays away. */
  private void finish() {
    long patience = Math.min(database.settings().lease(), 5 * Micros.SECOND);
    long deadline = System.nanoTime() + TimeUnit.MICROSECONDS.toNanos(patience);
    while (true) {
      try {
        link.connect();
        while (!committer.isIdle()) {
          committer.commit(link);
        }
        askers.collect(link);
        membership.leave(link);
        announce();
        return;
      } catch (SQLException e) {
        link.close();
        outage.failed(e, time.getAsLong());
        if (System.nanoTime() - deadline >= 0 || Thread.currentThread().isInterrupted()) {
          return;
        }
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
      }
    }
  }

  /** Fails whoever still waits. If a step was abandoned at a deadline, it does so as it returns. */
  void end() {
    hasEnded = true;
    if (working.tryLock()) {
      try {
        link.close();
        committer.failAll(path);
        askers.failAll(path);
      } finally {
        working.unlock();
      }
    }
  }
}
