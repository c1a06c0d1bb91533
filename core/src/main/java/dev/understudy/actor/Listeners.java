package dev.understudy.actor;

import com.google.common.collect.Maps;
import dev.understudy.event.Listener;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.scheduling.Courier;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Calls a system's listeners, which may block, throw or exit. As a rule the thread that found the
 * event calls them, and is {@linkplain #tellings on record} meanwhile. Where a deadline is at
 * stake, a {@link Courier} for each listener does so instead.
 */
final class Listeners {
  private static final Log log = Log.of(ActorSystem.class);

  /** How deep a listener's own sends may nest events before it is no longer told of them. */
  private static final int MAX_NESTING = 4;

  private static final ThreadLocal<List<Listener>> CALLING =
      ThreadLocal.withInitial(ArrayList::new);
  private static final ThreadLocal<@Nullable Listeners> SHIELDED = new ThreadLocal<>();

  private final List<Listener> all;
  private final Dispatcher courierLane;
  private final LogLimit thrownLog;
  private final Set<Telling> tellings = ConcurrentHashMap.newKeySet();
  private final Map<Listener, Courier> couriers = Maps.newIdentityHashMap(); // guarded by itself
  private volatile boolean overdue;

  Listeners(List<Listener> first, Dispatcher courierLane, LogLimit thrownLog) {
    this.all = new CopyOnWriteArrayList<>(first);
    this.courierLane = courierLane;
    this.thrownLog = thrownLog;
  }

  void add(Listener listener) {
    all.add(listener);
  }

  void remove(Listener listener) {
    all.remove(listener);
    synchronized (couriers) {
      couriers.remove(listener);
    }
  }

  /** The system's deadline has passed: from now on, no turn and no supervisor waits for them. */
  void stopWaiting() {
    overdue = true;
  }

  /** Runs the action, and leaves the events that it causes on this thread to the couriers. */
  void shielded(Runnable action) {
    Listeners outer = SHIELDED.get();
    SHIELDED.set(this);
    try {
      action.run();
    } finally {
      SHIELDED.set(outer);
    }
  }

  /** Returns the calls of listeners that keep a turn or a supervisor from going on. */
  Set<Telling> tellings() {
    return tellings;
  }

  /** Returns how many calls the couriers have yet to finish. */
  int unfinished() {
    synchronized (couriers) {
      return couriers.values().stream().mapToInt(Courier::unfinished).sum();
    }
  }

  /**
   * Tells every listener of an event.
   *
   * @param supervisor the one whose own event this is, if any
   * @param afterwards what follows, even if a listener never returns and its node is written off
   */
  void tell(Consumer<Listener> event, @Nullable Branch supervisor, Runnable afterwards) {
    if (all.isEmpty()) {
      afterwards.run();
      return;
    }
    Runner runner = Runner.current();
    Node held = CALLING.get().isEmpty() ? heldBy(runner) : null;
    if (SHIELDED.get() == this || (overdue && (held != null || supervisor != null))) {
      all.forEach(listener -> courierOf(listener).execute(() -> call(listener, event)));
      afterwards.run();
    } else if (held == null && supervisor == null) {
      callAll(runner, event);
      afterwards.run();
    } else {
      Telling telling = new Telling(runner, held, supervisor, afterwards);
      tellings.add(telling);
      try {
        callAll(runner, event);
      } finally {
        tellings.remove(telling);
        telling.end();
      }
    }
  }

  /** Within an actor's own call, a listener is part of that call, and shares its fate. */
  private @Nullable Node heldBy(@Nullable Runner runner) {
    return runner != null
            && runner.task() instanceof Node node
            && node.engine.reporter.listeners == this
            && (node instanceof Branch || runner.call() == null)
        ? node
        : null;
  }

  private Courier courierOf(Listener listener) {
    synchronized (couriers) {
      return couriers.computeIfAbsent(listener, key -> new Courier(courierLane));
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
