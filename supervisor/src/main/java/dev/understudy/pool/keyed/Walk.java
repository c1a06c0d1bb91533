package dev.understudy.pool.keyed;

import dev.understudy.runtime.scheduling.Task;
import java.util.Iterator;
import java.util.function.Consumer;

/**
 * A visit to each activation of a group. It begins on the caller's thread and goes on in slices on
 * the control lane, so that a million keys hold up neither the caller nor other supervisors.
 */
final class Walk implements Runnable {
  private static final int SLICE = 1_024;

  private final KeyedGroup<?, ?> group;
  private final Iterator<? extends Activation<?, ?>> left;
  private final Consumer<Activation<?, ?>> visitor;
  private final Runnable whenDone;

  private Walk(KeyedGroup<?, ?> group, Consumer<Activation<?, ?>> visitor, Runnable whenDone) {
    this.group = group;
    this.left = group.directory.iterator();
    this.visitor = visitor;
    this.whenDone = whenDone;
  }

  /** Visits all that are listed now and stay so, and perhaps some others. */
  static void begin(KeyedGroup<?, ?> group, Consumer<Activation<?, ?>> visitor, Runnable whenDone) {
    new Walk(group, visitor, whenDone).run();
  }

  @Override
  public void run() {
    for (int visits = 0; left.hasNext(); visits++) {
      if (visits == SLICE) {
        group.services().lanes().control().dispatch(Task.of(this));
        return;
      }
      visitor.accept(left.next());
    }
    whenDone.run();
  }
}
