package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.ShutdownReport;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Stall;
import dev.understudy.runtime.system.TestHooks;
import dev.understudy.runtime.time.Durations;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A system for one test, with probes and expectations. Closing it shuts the system down and fails
 * the test for any failure or dead letter that was not expected, and any thread left running.
 *
 * <p>An expectation that is not met throws {@link AssertionError}, and says what happened instead.
 * It waits at most for the kit's {@linkplain #setTimeout timeout}: in real time on a threaded kit,
 * where an interrupt fails it, and in virtual time on a {@link Simulation}.
 */
public sealed class TestKit implements AutoCloseable permits Simulation {
  static final long DEFAULT_TIMEOUT = TimeUnit.SECONDS.toNanos(10);

  private final Incidents incidents = new Incidents();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Offspring offspring;
  private final Pace pace;
  private final ActorSystem system;
  private final Supervisor probes;
  private volatile long timeout = DEFAULT_TIMEOUT;

  TestKit(ActorSystem.Builder settings, Offspring offspring, Pace pace) {
    this.offspring = offspring;
    this.pace = pace;
    AtomicReference<ActorSystem> built = new AtomicReference<>();
    offspring.marking(() -> built.set(settings.listener(incidents).build()));
    system = checkNotNull(built.get());
    // The oldest child is stopped last, so probes hear all that the others say as they stop.
    probes = Supervisor.create(system, "probes", Policy.oneForOne());
  }

  /** Returns a kit whose system runs on real threads, in real time. Safe for any thread. */
  public static TestKit threaded() {
    return threaded(builder -> {});
  }

  /** As {@link #threaded()}, with changes to the system's settings. */
  public static TestKit threaded(Consumer<ActorSystem.Builder> settings) {
    return new TestKit(builder(settings), new Offspring(), new RealTime());
  }

  static ActorSystem.Builder builder(Consumer<ActorSystem.Builder> settings) {
    ActorSystem.Builder builder = ActorSystem.builder().daemon(true);
    checkNotNull(settings, "settings must not be null").accept(builder);
    return builder;
  }

  /** Returns the system, which {@link #close} shuts down. */
  public final ActorSystem system() {
    return system;
  }

  /** Adds an actor directly under the system, where a failure stops it. */
  public final <M> ActorRef<M> spawn(ActorSpec<M> spec) {
    return system.spawn(spec);
  }

  /**
   * Returns a new probe. It is an actor under {@code /probes}, and what it receives counts as
   * handled.
   */
  public final <M> Probe<M> probe() {
    return new Probe<>(this, pace, probes);
  }

  /** Sets how long an expectation waits, and {@link #close} for each step. Default: 10 seconds. */
  public final void setTimeout(Duration timeout) {
    this.timeout = Durations.nanos(timeout, "the timeout");
  }

  /**
   * Makes an actor fail with the cause before its next message, and returns at once. Its parent
   * decides as for any failure, and no message is lost to it. Failures with this cause need not be
   * expected. It has no effect on an actor that has ended, is being restarted, or has yet to suffer
   * an earlier crash.
   *
   * @throws IllegalArgumentException if the reference is a pool's
   * @throws IllegalStateException if it is that of a key which has no actor now
   */
  public final void crash(ActorRef<?> actor, Throwable cause) {
    checkNotNull(actor, "the actor must not be null");
    incidents.allow(checkNotNull(cause, "the cause must not be null"));
    TestHooks.crash(actor, cause);
  }

  /**
   * Waits for a failure whose cause is of this type, and returns the oldest that has not been
   * returned yet. A supervisor that gives up is a failure of its own, after its child's.
   */
  public final Failure expectFailure(Class<? extends Throwable> type) {
    checkNotNull(type, "the type must not be null");
    return expect("a failure with " + type.getName(), () -> incidents.takeFailure(type));
  }

  /** Waits for a dead letter with this reason, and returns the oldest not yet returned. */
  public final DeadLetter expectDeadLetter(DeadLetter.Reason reason) {
    checkNotNull(reason, "the reason must not be null");
    return expect("a dead letter for reason " + reason, () -> incidents.takeDeadLetter(reason));
  }

  private <E> E expect(String what, Supplier<Optional<E>> take) {
    List<E> taken = new ArrayList<>();
    if (!pace.await(() -> take.get().map(taken::add).isPresent(), timeout)) {
      throw unmet("expected " + what + " within " + Text.time(timeout));
    }
    return taken.get(0);
  }

  /**
   * Lets the test pass whatever fails, before this call or after it. That includes an assertion in
   * an actor's code.
   */
  public final void allowFailures() {
    incidents.allowFailures();
  }

  /** Lets the test pass whatever is dead-lettered, before this call or after it. */
  public final void allowDeadLetters() {
    incidents.allowDeadLetters();
  }

  /** Lets threads whose names begin with the prefix outlive the test, as a shared pool's do. */
  public final void allowThreads(String prefix) {
    offspring.ignore(checkNotNull(prefix, "the prefix must not be null"));
  }

  /**
   * Shuts the system down, with the timeout as its deadline, and checks how the test went. A second
   * call does nothing. Work that is under way races with the shutdown, in a simulation too, so
   * first wait for whatever must finish.
   *
   * @throws AssertionError if a failure or dead letter was neither expected nor allowed, an actor
   *     is stuck, or a platform thread that the system or an actor started is still alive
   */
  @Override
  public final void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    // A test that was interrupted must still be cleaned up after.
    boolean interrupted = Thread.interrupted();
    try {
      verify(shutDown(Duration.ofNanos(timeout)));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  ShutdownReport shutDown(Duration deadline) {
    return system.shutdown(deadline);
  }

  private void verify(ShutdownReport report) {
    // The thread of a stuck actor has had its time already.
    long grace = report.stuck().isEmpty() ? timeForThreads() : 0;
    boolean leaked = !RealTime.poll(() -> offspring.alive().isEmpty(), grace);
    List<Failure> failures = incidents.unexpectedFailures();
    String findings =
        Text.list("Failures (see expectFailure and allowFailures)", failures, Text::of)
            + Text.list(
                "Dead letters (see expectDeadLetter and allowDeadLetters)",
                incidents.unexpectedDeadLetters(),
                Text::of)
            + Text.list("Stuck actors", report.stuck(), Stall::toString)
            + Text.list(
                "Leaked threads (see allowThreads)",
                leaked ? offspring.alive() : List.<Thread>of(),
                Text::of);
    if (!findings.isEmpty()) {
      throw new AssertionError(
          "the test left something unexpected" + findings,
          failures.isEmpty() ? null : failures.get(0).cause());
    }
  }

  final long timeout() {
    return timeout;
  }

  /** Returns how long, in real time, a thread may take to end after the system has. */
  long timeForThreads() {
    return timeout;
  }

  /** Returns the error for an unmet expectation, with the incidents that may explain it. */
  final AssertionError unmet(String message) {
    return new AssertionError(message + incidents.describe());
  }
}
