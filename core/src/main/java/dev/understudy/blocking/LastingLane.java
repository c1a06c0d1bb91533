package dev.understudy.blocking;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import java.util.concurrent.ThreadFactory;

/**
 * The lane of a stream's actor: one thread from its spawn to its end. A pipe breaks when the thread
 * that last used either end is gone, and it may lie under any other stream.
 */
final class LastingLane {
  private LastingLane() {}

  /** Returns a lane whose threads are virtual where this JVM has those. */
  static Lane of(Parent parent, String name) {
    if (Runtime.version().feature() < 21) {
      return Lane.dedicated();
    }
    try {
      Class<?> type = Class.forName("java.lang.Thread$Builder");
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      type.getMethod("name", String.class).invoke(builder, parent.system().name() + "-" + name);
      type.getMethod("inheritInheritableThreadLocals", boolean.class).invoke(builder, false);
      return Lane.dedicated((ThreadFactory) type.getMethod("factory").invoke(builder));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Java 21 or later without virtual threads", e);
    }
  }
}
