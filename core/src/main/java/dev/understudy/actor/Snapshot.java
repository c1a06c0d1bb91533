package dev.understudy.actor;

import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One node of the tree, with those below it, as {@link ActorSystem#snapshot} found it. The tree
 * keeps running meanwhile, so the figures of different nodes are from slightly different moments.
 * Counts are the node's own and outlast restarts. Immutable; it holds no messages.
 */
public final class Snapshot {
  /** What a node is. Later releases may add kinds. */
  public enum Kind {
    /** The root. */
    SYSTEM,
    /** A supervisor. */
    SUPERVISOR,
    /** A pool, whose children are its workers. */
    POOL,
    /** An actor. */
    ACTOR,
    /**
     * A keyed group. Its counts are those of all its keys, past and present, and its children are
     * only a few keys that are in trouble.
     */
    KEYED,
    /** A topic, which has no mailbox. */
    TOPIC
  }

  /** What a node is doing. Later releases may add states. */
  public enum State {
    /** An actor that is up and has nothing to do. */
    IDLE,
    /** Up; for an actor, in a call or with messages queued. */
    RUNNING,
    /** Held back by a full mailbox, or waiting for a result; see {@link Snapshot#waitingOn}. */
    WAITING,
    /**
     * Not yet up for the first time: onStart has not returned, or a supervisor's first children are
     * still starting.
     */
    STARTING,
    /**
     * Failed or stopped with its group, and not up again yet, as during a backoff or the next
     * onStart.
     */
    RESTARTING,
    /** Closed, and draining or ending. */
    STOPPING,
    /**
     * Ended. Only the root is ever shown so, and what is {@linkplain Snapshot#givenUp given up}.
     */
    ENDED,
    /** An actor that takes no message until the stage that it awaits is complete. */
    AWAITING,
    /** An actor that has mail, and waits for its rate limit. */
    RATE_LIMITED
  }

  // Written before the snapshot is handed out.
  private final @Nullable Snapshot parent;
  private final String name;
  Kind kind = Kind.ACTOR;
  State state = State.RUNNING;
  @Nullable Lane lane;
  int backlog;
  int capacity;
  int busyWorkers;
  int awaitedPipes;
  int stashed;
  int activeKeys;
  long handled;
  long failed;
  long deadLettered;
  long restarts;
  @Nullable Throwable lastFailure;
  @Nullable String waitingOn;
  @Nullable String policy;
  @Nullable Duration callTime;
  boolean stuck;
  List<StackTraceElement> stack = List.of();
  Map<String, Long> gauges = Map.of();
  List<Snapshot> children = List.of();
  List<Snapshot> givenUp = List.of();

  Snapshot(@Nullable Snapshot parent, String name) {
    this.parent = parent;
    this.name = name;
  }

  /** Returns the last part of the path, which begins with {@code $} for an anonymous actor. */
  public String name() {
    return name;
  }

  /** Returns the path; {@code /} for the root. */
  public String path() {
    Deque<String> names = new ArrayDeque<>();
    for (Snapshot node = this; node.parent != null; node = node.parent) {
      names.push(node.name);
    }
    return "/" + String.join("/", names);
  }

  /** Returns what the node is. */
  public Kind kind() {
    return kind;
  }

  /** Returns what it is doing. */
  public State state() {
    return state;
  }

  /** Returns an actor's lane. */
  public Optional<Lane> lane() {
    return Optional.ofNullable(lane);
  }

  /** Returns how many messages are in an actor's mailbox, or in the queue that a pool shares. */
  public int backlog() {
    return backlog;
  }

  /** Returns the capacity of that mailbox or queue, or 0 if the node has none. */
  public int capacity() {
    return capacity;
  }

  /** Returns how many of a pool's workers are running or waiting, also while they drain. */
  public int busyWorkers() {
    return busyWorkers;
  }

  /** Returns how many messages an actor has stashed. */
  public int stashed() {
    return stashed;
  }

  /** Returns how many keys of a keyed group have an actor. */
  public int activeKeys() {
    return activeKeys;
  }

  /** Returns how many messages an actor has handled. */
  public long handled() {
    return handled;
  }

  /** Returns how many messages have failed in an actor. */
  public long failed() {
    return failed;
  }

  /** Returns how many messages for an actor or pool became dead letters. */
  public long deadLettered() {
    return deadLettered;
  }

  /** Returns how often it was restarted. */
  public long restarts() {
    return restarts;
  }

  /** Returns the cause of its latest failure. */
  public Optional<Throwable> lastFailure() {
    return Optional.ofNullable(lastFailure);
  }

  /**
   * Returns the path of the actor or pool that it waits for, if that is known. For an actor whose
   * drain waits for pipes, this is who owes the oldest result.
   */
  public Optional<String> waitingOn() {
    return Optional.ofNullable(waitingOn);
  }

  /**
   * Returns for how long at least an actor has been in its current call. No message reads a clock,
   * so a call is timed from when the stall detection or a snapshot first saw it.
   */
  public Optional<Duration> callTime() {
    return Optional.ofNullable(callTime);
  }

  /**
   * Returns whether an actor's current call has been reported as a stall, or has run for ten
   * seconds while mail waits.
   */
  public boolean isStuck() {
    return stuck;
  }

  /**
   * Returns where a call is that is stuck or has run for a second. One snapshot takes fifty stacks
   * of each sort at most.
   */
  public List<StackTraceElement> stack() {
    return stack;
  }

  /** Returns, in words, a supervisor's policy, or that of an actor's supervisor. */
  public Optional<String> policy() {
    return kind == Kind.ACTOR && parent != null
        ? Optional.ofNullable(parent.policy)
        : Optional.ofNullable(policy);
  }

  /** Returns the figures that were {@linkplain ActorSystem#addGauges added} to this node. */
  public Map<String, Long> gauges() {
    return gauges;
  }

  /**
   * Returns the latest sixteen children that a failure has ended for good, oldest first, less those
   * whose name a living child has taken. They are not among the {@link #children}.
   */
  public List<Snapshot> givenUp() {
    return givenUp;
  }

  /** Returns the living children, oldest first. */
  public List<Snapshot> children() {
    return children;
  }

  /** Returns this node and all below it, parents before their children. */
  public Stream<Snapshot> stream() {
    Stream.Builder<Snapshot> all = Stream.builder();
    Deque<Snapshot> open = new ArrayDeque<>();
    for (Snapshot node = this; node != null; node = open.pollLast()) {
      all.add(node);
      open.addAll(Lists.reverse(node.children));
    }
    return all.build();
  }

  /** Returns the tree as text, a line a node. A large tree is shortened, and says where. */
  @Override
  public String toString() {
    return SnapshotText.of(this);
  }

  /** Prints a snapshot. Where there are too many children, those in trouble are the ones shown. */
  private static final class SnapshotText {
    private static final int MAX_CHILDREN = 50;
    private static final int MAX_DEPTH = 30;
    private static final int MAX_LINES = 1_000;
    private static final Comparator<Snapshot> BY_TROUBLE =
        Comparator.<Snapshot, Boolean>comparing(node -> node.state != Snapshot.State.IDLE)
            .thenComparingInt(Snapshot::backlog)
            .thenComparingLong(Snapshot::restarts);

    private final StringBuilder text = new StringBuilder();
    private int lines;

    private SnapshotText() {}

    static String of(Snapshot top) {
      SnapshotText printer = new SnapshotText();
      printer.print(top, 0);
      return printer.text.toString();
    }

    private void print(Snapshot node, int depth) {
      lines++;
      text.append("  ".repeat(depth)).append(node.name()).append(": ").append(details(node));
      text.append('\n');
      int left = node.children.size();
      for (Snapshot child : shown(node.children)) {
        if (depth < MAX_DEPTH && lines < MAX_LINES) {
          print(child, depth + 1);
          left--;
        }
      }
      if (left > 0) {
        text.append("  ".repeat(depth + 1)).append("... and ").append(left).append(" more\n");
      }
    }

    private static List<Snapshot> shown(List<Snapshot> children) {
      if (children.size() <= MAX_CHILDREN) {
        return children;
      }
      return children.stream().collect(Comparators.greatest(MAX_CHILDREN, BY_TROUBLE));
    }

    static String details(Snapshot node) {
      List<String> parts = new ArrayList<>();
      if (node.kind != Snapshot.Kind.ACTOR) {
        parts.add(node.kind.name().toLowerCase(Locale.ROOT));
      }
      String state = node.state.name().toLowerCase(Locale.ROOT).replace('_', '-');
      parts.add(node.waitingOn == null ? state : state + " on " + node.waitingOn);
      if (node.stuck) {
        parts.add("stuck");
      }
      if (node.awaitedPipes > 0) {
        parts.add(
            "awaits " + node.awaitedPipes + " piped result" + (node.awaitedPipes > 1 ? "s" : ""));
      }
      node.lane().ifPresent(lane -> parts.add(lane + " lane"));
      if (node.capacity > 0) {
        parts.add("backlog " + node.backlog + "/" + node.capacity);
      }
      if (node.kind == Snapshot.Kind.POOL) {
        parts.add("busy " + node.busyWorkers + "/" + node.children.size());
      }
      if (node.kind == Snapshot.Kind.KEYED) {
        parts.add("active keys " + node.activeKeys);
      }
      node.gauges.forEach((name, value) -> parts.add(name + " " + value));
      count(parts, "stashed", node.stashed);
      count(parts, "handled", node.handled);
      count(parts, "failed", node.failed);
      count(parts, "dead-lettered", node.deadLettered);
      count(parts, "restarts", node.restarts);
      node.lastFailure()
          .ifPresent(cause -> parts.add("last failure " + cause.getClass().getName()));
      return String.join(", ", parts);
    }

    private static void count(List<String> parts, String what, long count) {
      if (count > 0) {
        parts.add(what + " " + count);
      }
    }
  }

  /** Returns one line on this node, without its name. */
  String details() {
    return SnapshotText.details(this);
  }
}
