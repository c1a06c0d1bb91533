package dev.understudy.benchmarks.soak;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/** An episode's account of its messages, kept apart from the runtime's own. Safe for any thread. */
final class Ledger {
  enum Outcome {
    HANDLED,
    FAILED,
    DEAD_LETTERED
  }

  private static final int FAULTS_KEPT = 20;

  private final Queue<Route> routes = new ConcurrentLinkedQueue<>();
  private final Map<Outcome, LongAdder> outcomes = new EnumMap<>(Outcome.class);
  private final Queue<String> faults = new ConcurrentLinkedQueue<>();
  private final AtomicLong faultCount = new AtomicLong();

  Ledger() {
    for (Outcome outcome : Outcome.values()) {
      outcomes.put(outcome, new LongAdder());
    }
  }

  /** Opens the account of one sender's messages to one receiver. */
  Route route(String name) {
    return open(new Route(this, name, true));
  }

  /** Opens an account of messages that may arrive anywhere, in any order. */
  Route unorderedRoute(String name) {
    return open(new Route(this, name, false));
  }

  private Route open(Route route) {
    routes.add(route);
    return route;
  }

  LongAdder counter(Outcome outcome) {
    return checkNotNull(outcomes.get(outcome));
  }

  void fault(String description) {
    if (faultCount.incrementAndGet() <= FAULTS_KEPT) {
      faults.add(description);
    }
  }

  /** Notes a fault that is kept however many came before it. */
  void grave(String description) {
    faultCount.incrementAndGet();
    faults.add(description);
  }

  /** Reports each message that has met no end. To be called when all senders have finished. */
  void findLost() {
    routes.forEach(Route::findLost);
  }

  long sent() {
    return routes.stream().mapToLong(Route::sent).sum();
  }

  long faultCount() {
    return faultCount.get();
  }

  /** Returns the first few faults. */
  List<String> faults() {
    return List.copyOf(faults);
  }
}
