package dev.understudy.runtime.tree;

import dev.understudy.actor.Parent;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Finds the node behind a reference, a context, a system, a supervisor or a pool. */
public final class Nodes {
  private static final Map<Class<?>, Function<Object, Node>> FACADES = new ConcurrentHashMap<>();

  private Nodes() {}

  /** For a public class, which cannot be a {@link NodeHandle} without showing its node to users. */
  public static <T> void register(Class<T> type, Function<T, Node> unwrap) {
    FACADES.put(type, facade -> unwrap.apply(type.cast(facade)));
  }

  /** Returns the node, or throws for an object of the user's own. */
  public static Node behind(Object handle) {
    if (handle instanceof NodeHandle own) {
      return own.node();
    }
    Function<Object, Node> unwrap = FACADES.get(handle.getClass());
    if (unwrap == null) {
      throw new IllegalArgumentException(
          handle.getClass().getName()
              + " was not made by Understudy; do not implement its interfaces");
    }
    return unwrap.apply(handle);
  }

  /** As {@link #behind}, to add a child to. */
  public static Node toAddTo(Parent parent) {
    return parent instanceof NodeHandle own ? own.nodeAsParent() : behind(parent);
  }
}
