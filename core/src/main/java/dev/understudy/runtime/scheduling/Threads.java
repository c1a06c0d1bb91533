package dev.understudy.runtime.scheduling;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.runtime.time.Timers;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What all the threads of one system share: how they are made, counted and watched. */
public final class Threads {
  private final String prefix;
  private final Timers timers;
  private final boolean simulated;
  private final Origin origin = Origin.here();
  private final Set<Thread> live = ConcurrentHashMap.newKeySet();
  private final Set<ExecutorTurn> limited = ConcurrentHashMap.newKeySet();
  private final Set<ExecutorTurn> unlimited = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean watched = new AtomicBoolean();
  private volatile @Nullable Object calm;
  private volatile Runnable onBusy = () -> {};
  private volatile Predicate<Task> hasLimit = task -> true;
  private volatile Consumer<Thread> starter = Thread::start;

  /** Messages handled off the schedulers, whose workers keep counts of their own. */
  final Counts handled = new Counts();

  /** Creates the threads of a system, with the caller as their {@link Origin}. */
  public Threads(String systemName, Timers timers, boolean simulated) {
    this.prefix = systemName + "-";
    this.timers = timers;
    this.simulated = simulated;
  }

  Timers timers() {
    return timers;
  }

  boolean isSimulated() {
    return simulated;
  }

  String name(String role) {
    return prefix + role;
  }

  /** Returns an unstarted daemon thread that inherits nothing from the caller. */
  public Thread newThread(String role, Runnable body) {
    return origin.newThread(name(role), 0, body);
  }

  /** Returns where the system was built. */
  public Origin origin() {
    return origin;
  }

  /** Starts a thread that the system waits for when it ends. */
  public void start(Thread thread) {
    starter.accept(thread);
    live.add(thread);
    // Threads are forgotten here rather than by themselves, so that a join covers their last step.
    if (ThreadLocalRandom.current().nextInt(live.size() / 8 + 1) == 0) {
      live.removeIf(other -> !other.isAlive());
    }
  }

  /** Replaces {@link Thread#start}, so that a test can make it fail. */
  public void startWith(Consumer<Thread> replacement) {
    starter = replacement;
  }

  /** Stops waiting for a thread that was given up on. */
  public void forget(Thread thread) {
    live.remove(thread);
  }

  /** Waits through interrupts until the threads have ended, at most until the deadline. */
  public void join(long deadline) {
    boolean waited = true;
    while (waited && timers.now() < deadline) {
      waited = false;
      for (Thread thread : live) {
        waited |= thread.isAlive();
        Uninterruptibles.joinUninterruptibly(thread, deadline - timers.now(), TimeUnit.NANOSECONDS);
      }
    }
  }

  /** Counts a message that was handled on a thread that is not the system's. */
  public void countHandled() {
    handled.increment();
  }

  /** Returns the messages handled off the schedulers. */
  public long handled() {
    return handled.sum();
  }

  /** Returns the part of {@link #handled} that is counted in common, in constant time. */
  public long handledInCommon() {
    return handled.commonSum();
  }

  /** Returns the queued and running turns, on lanes with no scheduler, that have or lack limits. */
  public Set<ExecutorTurn> executorTurns(boolean withLimit) {
    return withLimit ? limited : unlimited;
  }

  /**
   * Sets the watcher.
   *
   * @param wake what to do when work begins while nobody is watching; it must not throw
   * @param tasks which tasks' calls have a limit to check; asked once for a task
   */
  public void watchWith(Runnable wake, Predicate<Task> tasks) {
    onBusy = wake;
    hasLimit = tasks;
  }

  boolean hasLimit(Task task) {
    return hasLimit.test(task);
  }

  /** Returns a token that is spoilt when any thread of the system next takes up work. */
  public synchronized Object beginCalm() {
    Object token = calm;
    if (token == null) {
      token = new Object();
      calm = token;
    }
    return token;
  }

  /** Returns whether no thread has taken up work since the token was handed out. */
  public boolean isStill(Object token) {
    return calm == token;
  }

  /** Notes that a thread has taken up work, after its lane has begun to show that. */
  void stir() {
    if (calm != null) {
      calm = null;
    }
  }

  /** Notes that work has begun, after the fact is visible to {@link #stopWatching}'s caller. */
  public void busy() {
    if (!watched.get() && watched.compareAndSet(false, true)) {
      onBusy.run();
    }
  }

  /** Returns whether the watcher should stay awake by itself; if not, it has just been woken. */
  public boolean keepWatching() {
    return watched.compareAndSet(false, true);
  }

  /** Notes that the watcher has gone to sleep. It must look for work once more afterwards. */
  public void stopWatching() {
    watched.set(false);
  }
}
