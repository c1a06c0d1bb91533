package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.time.Timers;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What all the threads of one system share: how they are made, counted and watched. */
public final class Threads {
  private final String prefix;
  private final Timers timers;
  private final boolean simulated;
  private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();
  private final Set<Thread> live = ConcurrentHashMap.newKeySet();
  private final Set<HostedTurn> hosted = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean watched = new AtomicBoolean();
  private volatile Runnable onBusy = () -> {};
  private volatile Consumer<Thread> starter = Thread::start;

  /** Messages handled off the schedulers, whose workers keep counts of their own. */
  final Counts handled = new Counts();

  /** Creates the threads of a system, with the caller's context class loader. */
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
    return adopt(new Thread(null, body, name(role), 0, false));
  }

  @SuppressWarnings("ThreadPriorityCheck") // or it would keep that of the sender who caused it
  <T extends Thread> T adopt(T thread) {
    thread.setDaemon(true);
    thread.setPriority(Thread.NORM_PRIORITY);
    thread.setContextClassLoader(loader);
    return thread;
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

  /** Waits until the threads have ended, at most until the deadline. */
  public void join(long deadline) throws InterruptedException {
    boolean waited = true;
    while (waited && timers.now() < deadline) {
      waited = false;
      for (Thread thread : live) {
        waited |= thread.isAlive();
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline - timers.now());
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

  /** Returns the queued and running turns on lanes that have no scheduler. */
  public Set<HostedTurn> hostedTurns() {
    return hosted;
  }

  /** Sets what to do when work begins while nobody is watching. */
  public void onBusy(Runnable action) {
    onBusy = action;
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
