package dev.understudy.micrometer;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Stall;
import dev.understudy.spi.Bystander;
import io.micrometer.core.instrument.Counter;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** One system's meters in one registry: totals as they are, events as they come, and the tree. */
final class Binding implements Bystander {
  static final String MESSAGES = "understudy.messages";
  private static final long READING_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final ActorSystem system;
  private final Meters meters;
  private final Groups groups;
  private final Counter failures;

  // Guarded by this lock.
  private final Census census;
  private long readAt;

  Binding(ActorSystem system, Meters meters, int maxPaths) {
    this.system = system;
    this.meters = meters;
    this.groups = new Groups(maxPaths);
    this.census = new Census(groups);
    this.failures =
        meters.counter(
            "understudy.failures", "Exceptions from actors, and supervisors that failed");
  }

  void open() {
    String ends = "Messages, by the end that they met";
    meters.total(MESSAGES, ends, () -> system.totals().handled(), "outcome", "handled");
    meters.total(MESSAGES, ends, () -> system.totals().failed(), "outcome", "failed");
    meters.total(MESSAGES, ends, () -> system.totals().deadLettered(), "outcome", "dead_lettered");
    meters.total(
        "understudy.restarts",
        "Restarts of actors and supervisors",
        () -> system.totals().restarts());
    meters.total("understudy.stalls", "Stalls that were reported", () -> system.totals().stalls());
    system.addListener(this);
    read();
    for (Snapshot.State state : EnumSet.complementOf(EnumSet.of(Snapshot.State.ENDED))) {
      meters.gauge(
          "understudy.actors",
          "Living actors, by state",
          fresh(() -> census.actorsIn(state)),
          "state",
          Meters.tagValue(state));
    }
  }

  void close() {
    system.removeListener(this);
    meters.removeAll();
  }

  void read() {
    List<Census.Find> finds;
    synchronized (this) {
      finds = take();
    }
    finds.forEach(this::register);
  }

  private List<Census.Find> take() {
    List<Census.Find> finds = census.take(system.snapshot());
    readAt = meters.now();
    return finds;
  }

  /** Returns a figure of the census, which is taken again if it is old. */
  private LongSupplier fresh(LongSupplier figure) {
    return () -> {
      List<Census.Find> finds;
      long value;
      synchronized (this) {
        finds = meters.now() - readAt >= READING_NANOS ? take() : List.of();
        value = figure.getAsLong();
      }
      // Outside the lock, since a registry may read meters while it holds its own.
      finds.forEach(this::register);
      return value;
    };
  }

  private void register(Census.Find find) {
    if (find instanceof Census.NewKind kind) {
      registerKind(kind);
    } else if (find instanceof Census.NewFigure figure) {
      Group group = figure.group();
      meters.gauge(
          "understudy.node." + figure.name(),
          "A figure that was added to a node",
          fresh(() -> group.added.getOrDefault(figure.name(), 0L)),
          "path",
          group.path.isEmpty() ? "/" : group.path);
    }
  }

  private void registerKind(Census.NewKind find) {
    Group group = find.group();
    String[] path = {"path", group.path};
    if (find.first()) {
      meters.total(
          "understudy.actor.restarts",
          "Restarts seen in readings of the tree",
          fresh(() -> group.restarts),
          path);
    }
    if (find.kind() == Snapshot.Kind.ACTOR) {
      registerMail(group, path);
      meters.gauge("understudy.actor.live", "Living actors", fresh(() -> group.actors), path);
      meters.gauge(
          "understudy.actor.capacity",
          "The capacity of those mailboxes",
          fresh(() -> group.capacity),
          path);
    } else if (find.kind() == Snapshot.Kind.KEYED) {
      registerMail(group, path);
      meters.gauge(
          "understudy.keyed.active",
          "Keys that have an actor",
          fresh(() -> group.activeKeys),
          path);
    } else if (find.kind() == Snapshot.Kind.POOL) {
      meters.gauge(
          "understudy.pool.queued",
          "Messages in a pool's queue and its workers' mailboxes",
          fresh(() -> group.queued),
          path);
      meters.gauge(
          "understudy.pool.busy",
          "Workers that are running or waiting",
          fresh(() -> group.busy),
          path);
      meters.gauge("understudy.pool.workers", "Living workers", fresh(() -> group.workers), path);
    }
  }

  private void registerMail(Group group, String[] path) {
    meters.total(
        "understudy.actor.handled",
        "Handled messages seen in readings of the tree",
        fresh(() -> group.handled),
        path);
    meters.gauge(
        "understudy.actor.backlog", "Messages in mailboxes", fresh(() -> group.backlog), path);
    meters.gauge(
        "understudy.actor.stashed", "Messages in stashes", fresh(() -> group.stashed), path);
  }

  @Override
  public void onFailure(Failure failure) {
    failures.increment();
    count(
        failure.pathPattern(),
        "understudy.actor.failures",
        "Failures, by what was decided",
        "decision",
        failure.decision());
  }

  @Override
  public void onDeadLetter(DeadLetter letter) {
    count(
        letter.pathPattern(),
        "understudy.actor.dead.letters",
        "Dead letters, by reason",
        "reason",
        letter.reason());
  }

  @Override
  public void onStall(Stall stall) {
    count(stall.pathPattern(), "understudy.actor.stalls", "Stalls, by kind", "kind", stall.kind());
  }

  private void count(String path, String name, String description, String tag, Enum<?> value) {
    Group group = groups.at(path);
    Counter counter = group.events.get(value);
    if (counter == null) {
      counter = meters.counter(name, description, "path", group.path, tag, Meters.tagValue(value));
      group.events.put(value, counter);
    }
    counter.increment();
  }
}
