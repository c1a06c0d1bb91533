package dev.understudy.micrometer;

import com.google.common.base.CharMatcher;
import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.understudy.actor.Snapshot;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Sums successive snapshots into groups. A group's counters grow by what each member has added
 * since the snapshot before, so they keep what ended members had counted. Not thread-safe.
 */
final class Census {
  /** Something that has no meters yet. */
  sealed interface Find {}

  /** A kind of node that is new to a group; {@code first} if the group had none before. */
  record NewKind(Group group, Snapshot.Kind kind, boolean first) implements Find {}

  /** A figure that was added to one of the group's nodes. */
  record NewFigure(Group group, String name) implements Find {}

  private static final int MAX_ADDED_FIGURES = 32;
  private static final Pattern HUMP = Pattern.compile("(?<=[a-z])(?=[A-Z])");
  private static final CharMatcher NO_WORD =
      CharMatcher.inRange('a', 'z').or(CharMatcher.inRange('0', '9')).negate();

  private record Visit(Snapshot node, List<Snapshot> childrenBefore, Group group) {}

  private final Groups groups;
  private final List<Group> seen = new ArrayList<>();
  private final Multiset<Snapshot.State> states = EnumMultiset.create(Snapshot.State.class);
  private List<Snapshot> topBefore = List.of();

  Census(Groups groups) {
    this.groups = groups;
  }

  long actorsIn(Snapshot.State state) {
    return states.count(state);
  }

  List<Find> take(Snapshot root) {
    seen.forEach(Group::clearGauges);
    groups.root.clearGauges();
    states.clear();
    List<Find> finds = new ArrayList<>();
    addFigures(groups.root, root, finds);
    // Level by level, so that the top of the tree gets its names before they run out.
    Deque<Visit> open = new ArrayDeque<>();
    for (Visit visit = new Visit(root, topBefore, groups.root);
        visit != null;
        visit = open.poll()) {
      Iterator<Snapshot> earlier = visit.childrenBefore.iterator();
      for (Snapshot node : visit.node.children()) {
        Snapshot before = match(earlier, node);
        boolean alike = visit.node.kind() == Snapshot.Kind.POOL || node.name().startsWith("$");
        Group group = groups.child(visit.group, alike ? Groups.REST : node.name());
        if (group.kinds.add(node.kind())) {
          boolean first = group.kinds.size() == 1;
          finds.add(new NewKind(group, node.kind(), first));
          if (first) {
            seen.add(group);
          }
        }
        add(group, node, before);
        addFigures(group, node, finds);
        // A keyed group's own figures cover the few keys that it shows.
        if (!node.children().isEmpty() && node.kind() != Snapshot.Kind.KEYED) {
          open.add(new Visit(node, before == null ? List.of() : before.children(), group));
        }
      }
    }
    topBefore = root.children();
    return finds;
  }

  /** Both lists are oldest first: those skipped have ended, and after a new one all are new. */
  private static @Nullable Snapshot match(Iterator<Snapshot> earlier, Snapshot node) {
    while (earlier.hasNext()) {
      Snapshot before = earlier.next();
      if (before.name().equals(node.name())) {
        boolean namesake = before.handled() > node.handled() || before.restarts() > node.restarts();
        return namesake ? null : before;
      }
    }
    return null;
  }

  private void add(Group group, Snapshot node, @Nullable Snapshot before) {
    group.handled += node.handled() - (before == null ? 0 : before.handled());
    group.restarts += node.restarts() - (before == null ? 0 : before.restarts());
    if (node.kind() == Snapshot.Kind.ACTOR) {
      states.add(node.state());
      group.actors++;
      group.backlog += node.backlog();
      group.capacity += node.capacity();
      group.stashed += node.stashed();
    } else if (node.kind() == Snapshot.Kind.KEYED) {
      group.activeKeys += node.activeKeys();
      group.backlog += node.backlog();
      group.stashed += node.stashed();
    } else if (node.kind() == Snapshot.Kind.POOL) {
      group.queued += node.backlog() + node.children().stream().mapToLong(Snapshot::backlog).sum();
      group.busy += node.busyWorkers();
      group.workers += node.children().size();
    }
  }

  private static void addFigures(Group group, Snapshot node, List<Find> finds) {
    node.gauges()
        .forEach(
            (words, value) -> {
              String name = dotted(words);
              if (!group.added.containsKey(name) && group.added.size() < MAX_ADDED_FIGURES) {
                group.added.put(name, 0L);
                finds.add(new NewFigure(group, name));
              }
              group.added.computeIfPresent(name, (same, sum) -> sum + value);
            });
  }

  private static String dotted(String words) {
    String spaced = HUMP.matcher(words).replaceAll(" ");
    return NO_WORD.trimAndCollapseFrom(spaced.toLowerCase(Locale.ROOT), '.');
  }
}
