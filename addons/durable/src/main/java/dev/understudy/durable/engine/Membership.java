package dev.understudy.durable.engine;

import com.google.common.collect.Lists;
import com.google.common.math.LongMath;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import dev.understudy.durable.host.Hosted;
import dev.understudy.durable.store.Commits;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Hint;
import dev.understudy.durable.store.Hosts;
import dev.understudy.durable.store.Link;
import dev.understudy.durable.store.Tx;
import dev.understudy.runtime.log.Log;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * This JVM as a host: it joins, takes an even share of each kind's shards, frees those of the dead,
 * and leaves. A host that has lost its lease joins again under a new id, so nothing that it loaded
 * before can pass the fence. Confined to the engine, but for {@link #host}.
 */
final class Membership {
  private static final Log log = Log.of(Membership.class);

  private final String path;
  private final Database database;
  private final List<Hosted> kinds;
  private final Consumer<Hint> announce;
  private final long period;
  private final Set<Hosted> unsettled = new HashSet<>(); // the table may differ from the holding
  private volatile long host = Database.newId();
  private boolean hasJoined;
  private List<String> offered = List.of();
  private long callAt;
  private long calledAt;
  private long reapsFrom;
  private long timersAt = Micros.NEVER;

  Membership(String path, Database database, List<Hosted> kinds, Consumer<Hint> announce) {
    this.path = path;
    this.database = database;
    this.kinds = kinds;
    this.announce = announce;
    this.period = Math.min(Micros.SECOND, database.settings().lease() / 4);
  }

  long host() {
    return host;
  }

  void callSoon() {
    callAt = 0;
  }

  long nextCall() {
    return kinds.isEmpty() ? Micros.NEVER : callAt;
  }

  /** Returns when the last roll call saw the next timer to be due, once. */
  long takeTimersAt() {
    long at = timersAt;
    timersAt = Micros.NEVER;
    return at;
  }

  /** Gives up everything, because the others have taken this host for dead. */
  void lose() {
    log.warn(
        "{} was silent for longer than its lease and has lost its keys; what it had not committed"
            + " is handled again, and it joins afresh",
        path);
    kinds.forEach(kind -> kind.holding().loseAll());
    host = Database.newId();
    hasJoined = false;
    offered = List.of();
    unsettled.clear();
    callSoon();
  }

  void attend(Link link, boolean isDraining, long now) throws SQLException {
    if (now >= nextCall()) {
      List<Hosted> hosted = List.copyOf(kinds);
      List<String> wanted = isDraining ? List.of() : hosted.stream().map(Hosted::name).toList();
      if (!offer(link, wanted) || !call(link, hosted, now)) {
        lose();
        return;
      }
    }
    for (Hosted kind : kinds) {
      if ((kind.holding().dropQuiet() || unsettled.contains(kind)) && !trade(link, kind, 0)) {
        lose();
        return;
      }
    }
  }

  private boolean offer(Link link, List<String> wanted) throws SQLException {
    if (hasJoined && wanted.equals(offered)) {
      return true;
    }
    try (Tx tx = link.begin(Database.Mode.WRITE, host)) {
      if (!hasJoined) {
        Hosts.join(tx, host);
      }
      if (!Commits.fence(tx, host)) {
        return false;
      }
      Hosts.offer(tx, host, wanted);
      tx.commit();
    }
    hasJoined = true;
    offered = wanted;
    announce.accept(Hint.HOSTS);
    return true;
  }

  private boolean call(Link link, List<Hosted> hosted, long now) throws SQLException {
    Hosts.Roll roll = link.run(Database.Mode.AUTO, Hosts::call);
    if (roll.members().stream().noneMatch(member -> member.host() == host)) {
      return false;
    }
    timersAt = LongMath.saturatedAdd(now, roll.nextTimer());
    long lease = database.settings().lease();
    if (calledAt != 0 && now - calledAt > lease * 3 / 4 && reapsFrom < calledAt - lease) {
      reapsFrom = now + lease; // the database was away, so the others could not renew either
    }
    calledAt = now;
    if (now >= reapsFrom && reap(link, roll)) {
      return true; // and call again at once
    }
    for (Hosted kind : hosted) {
      if (!balance(link, kind, roll, now)) {
        return false;
      }
    }
    callAt = database.isInMemory() ? Micros.NEVER : now + period;
    return true;
  }

  private boolean reap(Link link, Hosts.Roll roll) throws SQLException {
    boolean any = false;
    for (long dead :
        roll.members().stream()
            .filter(member -> member.isExpired() && member.host() != host)
            .map(Hosts.Member::host)
            .distinct()
            .toList()) {
      link.run(Database.Mode.AUTO, tx -> database.evict(tx, dead));
      if (link.run(Database.Mode.WRITE, tx -> Hosts.reap(tx, dead))) {
        announce.accept(Hint.HOSTS);
        any = true;
      }
    }
    return any;
  }

  private boolean balance(Link link, Hosted kind, Hosts.Roll roll, long now) throws SQLException {
    List<Hosts.Member> peers =
        roll.members().stream().filter(member -> kind.name().equals(member.kind())).toList();
    int rank = Lists.transform(peers, Hosts.Member::host).indexOf(host);
    int share = 0;
    if (rank >= 0) {
      share = Shards.COUNT / peers.size() + (rank < Shards.COUNT % peers.size() ? 1 : 0);
      if (peers.get(rank).hasDueRetry()) {
        kind.retryIsDue();
      }
    }
    kind.holding().limitTo(share, now);
    int wanted = share - Long.bitCount(kind.holding().owned());
    return wanted <= 0 || trade(link, kind, wanted);
  }

  private boolean trade(Link link, Hosted kind, int wanted) throws SQLException {
    unsettled.add(kind);
    try (Tx tx = link.begin(Database.Mode.WRITE, host)) {
      if (!Commits.fence(tx, host)) {
        return false;
      }
      Hosts.Gain gain = Hosts.trade(tx, host, kind.name(), kind.holding().owned(), wanted);
      tx.commit();
      kind.gain(gain);
    }
    unsettled.remove(kind);
    if (wanted == 0) {
      announce.accept(Hint.HOSTS);
    }
    return true;
  }

  void leave(Link link) throws SQLException {
    kinds.forEach(kind -> kind.holding().loseAll());
    if (!kinds.isEmpty()) {
      link.run(Database.Mode.WRITE, tx -> Hosts.leave(tx, host));
      announce.accept(Hint.HOSTS);
    }
  }
}
