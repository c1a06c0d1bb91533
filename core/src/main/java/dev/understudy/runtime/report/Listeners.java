package dev.understudy.runtime.report;

import dev.understudy.actor.ActorSystem;
import dev.understudy.event.Listener;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.log.StandardError;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.SerialCaller;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Calls a system's listeners, which may block, throw or exit. As a rule the thread that found the
 * event calls them, and is {@linkplain #callsInProgress on record} meanwhile. Where a deadline is
 * at stake, a {@link SerialCaller} for each listener does so instead.
 */
public final class Listeners {
  private static final Log log = Log.of(ActorSystem.class);

  /** How deep a listener's own sends may nest events before it is no longer told of them. */
  private static final int MAX_NESTING = 4;

  private static final ThreadLocal<List<Listener>> CALLING =
      ThreadLocal.withInitial(ArrayList::new);
  private static final ThreadLocal<@Nullable Listeners> SHIELDED = new ThreadLocal<>();

  private final List<Listener> all;
  private final Dispatcher callerLane;
  private final LogLimit thrownLog;
  private final Set<ListenerCall> callsInProgress = ConcurrentHashMap.newKeySet();
  private final IdentityHashMap<Listener, SerialCaller> callers =
      new IdentityHashMap<>(); // guarded by itself
  private volatile boolean overdue;

  Listeners(List<Listener> first, Dispatcher callerLane, LogLimit thrownLog) {
    this.all = new CopyOnWriteArrayList<>(first);
    this.callerLane = callerLane;
    this.thrownLog = thrownLog;
  }

  public void add(Listener listener) {
    all.add(listener);
  }

  public void remove(Listener listener) {
    all.remove(listener);
    synchronized (callers) {
      callers.remove(listener);
    }
  }

  /** The system's deadline has passed: from now on, no turn and no supervisor waits for them. */
  public void stopWaiting() {
    overdue = true;
  }

  /** Runs the action, and leaves the events that it causes on this thread to the serial callers. */
  public void shielded(Runnable action) {
    Listeners outer = SHIELDED.get();
    SHIELDED.set(this);
    try {
      action.run();
    } finally {
      SHIELDED.set(outer);
    }
  }

  /** Returns the calls of listeners that keep a turn or a supervisor from going on. */
  public Set<ListenerCall> callsInProgress() {
    return callsInProgress;
  }

  /** Returns how many calls the serial callers have yet to finish. */
  public int unfinished() {
    synchronized (callers) {
      return callers.values().stream().mapToInt(SerialCaller::unfinished).sum();
    }
  }

  /** Returns whether to log such an event. Standard error gets only what no listener takes. */
  boolean leaveToLog(EventKind kind) {
    return all.isEmpty() || !StandardError.isTheLog() || all.stream().noneMatch(kind::isTakenBy);
  }

  /**
   * Tells every listener of an event.
   *
   * @param supervisor the one whose own event this is, if any
   * @param afterwards what follows, even if a listener never returns and its node is written off
   */
  void tell(Consumer<Listener> event, @Nullable Subject supervisor, Runnable afterwards) {
    if (all.isEmpty()) {
      afterwards.run();
      return;
    }
    Runner runner = Runner.current();
    Subject held = CALLING.get().isEmpty() ? heldBy(runner) : null;
    if (SHIELDED.get() == this || (overdue && (held != null || supervisor != null))) {
      all.forEach(listener -> callerOf(listener).execute(() -> call(listener, event)));
      afterwards.run();
    } else if (held == null && supervisor == null) {
      callAll(runner, event);
      afterwards.run();
    } else {
      ListenerCall listenerCall = new ListenerCall(runner, held, supervisor, afterwards);
      callsInProgress.add(listenerCall);
      try {
        callAll(runner, event);
      } finally {
        callsInProgress.remove(listenerCall);
        listenerCall.end();
      }
    }
  }

  /** Within an actor's own call, a listener is part of that call, and shares its fate. */
  private @Nullable Subject heldBy(@Nullable Runner runner) {
    return runner != null
            && runner.task() instanceof Subject node
            && node.reporter().listeners() == this
            && (node.isSupervisor() || runner.call() == null)
        ? node
        : null;
  }

  private SerialCaller callerOf(Listener listener) {
    synchronized (callers) {
      return callers.computeIfAbsent(listener, key -> new SerialCaller(callerLane));
    }
  }

  private void callAll(@Nullable Runner runner, Consumer<Listener> event) {
    if (runner != null) {
      runner.beginErrand();
    }
    try {
      for (Listener listener : all) {
        call(listener, event);
      }
    } finally {
      if (runner != null) {
        runner.endErrand();
      }
    }
  }

  private void call(Listener listener, Consumer<Listener> event) {
    List<Listener> calling = CALLING.get();
    calling.add(listener);
    try {
      if (Collections.frequency(calling, listener) <= MAX_NESTING) {
        event.accept(listener);
      }
    } catch (Throwable e) {
      if (thrownLog.admit()) {
        log.error("Listener {} threw", listener.getClass().getName(), e);
      }
    } finally {
      calling.remove(calling.size() - 1);
    }
  }
}
