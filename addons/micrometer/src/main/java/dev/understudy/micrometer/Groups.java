package dev.understudy.micrometer;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;

/**
 * Maps any number of paths to a bounded number of groups. No group is ever dropped, since its
 * counters would be lost.
 */
final class Groups {
  static final int DEFAULT_MAX_PATHS = 200;
  static final String REST = "*";

  final Group root = new Group("");
  private final Group other = new Group("other");
  private final int namesPerParent;
  private int left; // guarded by this lock

  Groups(int maxPaths) {
    left = maxPaths;
    namesPerParent = Math.max(1, maxPaths / 4);
  }

  static int checkMaxPaths(int maxPaths) {
    checkArgument(maxPaths >= 0, "maxPaths must not be negative, got %s", maxPaths);
    return maxPaths;
  }

  /** Returns the group of a node's child, given its name as a path pattern has it. */
  Group child(Group parent, String name) {
    boolean anonymous = name.equals(REST);
    Group known = parent.children.get(name);
    if (known != null) {
      return known;
    }
    boolean full = anonymous || parent.children.size() >= namesPerParent;
    Group rest = full ? parent.children.get(REST) : null;
    return rest != null ? rest : add(parent, name, anonymous);
  }

  private synchronized Group add(Group parent, String name, boolean anonymous) {
    boolean named =
        !anonymous
            && (parent.children.containsKey(name) || parent.children.size() < namesPerParent);
    String key = named ? name : REST;
    if (left > 0 && !parent.children.containsKey(key)) {
      left--;
      parent.children.put(key, new Group(parent.path + "/" + key));
    }
    return parent.children.getOrDefault(key, other);
  }

  /** Returns the group for a path pattern. A stall outside any actor has a thread's name there. */
  Group at(String path) {
    if (!path.startsWith("/")) {
      return other;
    }
    Group group = root;
    for (String name : Splitter.on('/').split(path.substring(1))) {
      group = child(group, name);
    }
    return group;
  }
}
