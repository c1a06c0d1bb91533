package dev.understudy.actor;

import com.google.common.collect.Comparators;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Prints a snapshot. Where there are too many children, those in trouble are the ones shown. */
final class SnapshotText {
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
    String state = node.state.name().toLowerCase(Locale.ROOT);
    parts.add(node.waitingOn == null ? state : state + " on " + node.waitingOn);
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
    count(parts, "handled", node.handled);
    count(parts, "failed", node.failed);
    count(parts, "dead-lettered", node.deadLettered);
    count(parts, "restarts", node.restarts);
    node.lastFailure().ifPresent(cause -> parts.add("last failure " + cause.getClass().getName()));
    return String.join(", ", parts);
  }

  private static void count(List<String> parts, String what, long count) {
    if (count > 0) {
      parts.add(what + " " + count);
    }
  }
}
