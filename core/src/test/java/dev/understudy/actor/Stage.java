package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Recorder;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.send.RoomWait;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Services;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A system of {@link Puppet}s. It counts what they are sent, apart from the runtime, and ends every
 * test by closing the system and checking the ledger against that count.
 */
final class Stage implements AfterEachCallback {
  static final Duration HOUR = Duration.ofHours(1);

  private final Rig rig = new Rig();
  private final LongAdder sent = new LongAdder();
  private final Queue<Hold> holds = new ConcurrentLinkedQueue<>();
  final Recorder events = rig.events;

  /** Builds the system. No stall is reported on its shared lane unless the settings say so. */
  ActorSystem build(UnaryOperator<ActorSystem.Builder> settings) {
    built = true;
    return rig.build(builder -> settings.apply(builder.stallThreshold(Lane.shared(), HOUR)));
  }

  void buildUnwatched() {
    built = true;
    rig.build(builder -> builder.threads(2).stallDetection(false));
  }

  private volatile boolean built;

  ActorSystem system() {
    return built ? rig.system() : build(builder -> builder.threads(2));
  }

  Services services() {
    return Nodes.behind(system()).services();
  }

  Puppet spawn(String name) {
    return spawn(name, spec -> spec);
  }

  Puppet spawn(String name, int capacity) {
    return spawn(name, spec -> spec.withCapacity(capacity));
  }

  Puppet spawn(String name, Lane lane) {
    return spawn(name, spec -> spec.withLane(lane));
  }

  Puppet spawn(String name, UnaryOperator<ActorSpec<Object>> settings) {
    return new Puppet(this, system(), name, settings);
  }

  /** Returns a hold that is released when the test ends, if not before. */
  Hold newHold() {
    Hold hold = new Hold();
    holds.add(hold);
    return hold;
  }

  void countSent(long messages) {
    sent.add(messages);
  }

  List<DeadLetter.Reason> deadLetterReasons() {
    return events.deadLetters().stream().map(DeadLetter::reason).toList();
  }

  List<Object> deadLetterMessages() {
    return events.deadLetters().stream().map(DeadLetter::message).toList();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    holds.forEach(Hold::release);
    try {
      if (built && context.getExecutionException().isEmpty()) {
        assertTimeoutPreemptively(Rig.PATIENCE, system()::close, system().snapshot()::toString);
        rig.assertLedger(sent.sum());
      }
    } finally {
      rig.afterEach(context);
    }
  }

  /** Returns the result, which must come soon. */
  static <T> T resultOf(Future<T> future) throws Exception {
    return future.get(Rig.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  /** Returns what the future fails with, which it must do soon. */
  static <X extends Throwable> X failureOf(Class<X> type, Future<?> future) {
    return assertInstanceOf(
        type, assertThrows(ExecutionException.class, () -> resultOf(future)).getCause());
  }

  static void assertMentions(Object text, String... parts) {
    for (String part : parts) {
      assertTrue(text.toString().contains(part), () -> "no \"" + part + "\" in: " + text);
    }
  }

  /** Returns 1 to {@code last}. */
  static List<Object> upTo(int last) {
    return IntStream.rangeClosed(1, last).<Object>mapToObj(i -> i).toList();
  }

  /** Work on a new application thread. */
  static final class Errand<T> extends FutureTask<T> {
    final Thread thread = new Thread(this, "errand");

    private Errand(Callable<T> work) {
      super(work);
    }

    static <T> Errand<T> start(Callable<T> work) {
      Errand<T> errand = new Errand<>(work);
      errand.thread.setDaemon(true);
      errand.thread.start();
      return errand;
    }

    /** Starts a send, and returns once it waits for room. */
    static <T> Errand<T> waitingForRoom(Callable<T> send) {
      Errand<T> errand = start(send);
      Rig.until(() -> LockSupport.getBlocker(errand.thread) instanceof RoomWait);
      return errand;
    }
  }
}
