package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.ShutdownReport;
import dev.understudy.runtime.system.TestHooks;
import dev.understudy.runtime.time.Durations;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * A kit whose actors, supervisors and pools all run on the test's thread, whatever their lanes,
 * against a virtual clock. The seed decides which actor goes next, one call at a time, the jitter
 * of backoffs, and how far pending work gets before {@link #close} shuts the system down. The same
 * seed and the same test give the same run.
 *
 * <p>Nothing runs until the test calls {@link #runUntilIdle} or {@link #advance}, or waits: in an
 * expectation, on one of the library's futures, for room in a mailbox, or in a {@code close}. A
 * wait moves the clock as far as it has to, and throws {@link IllegalStateException} if it can
 * never end.
 *
 * <p>A simulation belongs to the thread that created it, and use by another is refused. An actor
 * cannot wait for a future: that fails at once. Handlers are never interrupted; one that
 * {@linkplain #spend spends} more than its timeout fails when it returns. Channels, locks, sleeps
 * and other futures, that of {@code CompletableFuture.allOf} included, take real time and hold up
 * everything.
 */
public final class Simulation extends TestKit {
  /** A test that is run once for each seed. */
  @FunctionalInterface
  public interface Script {
    /**
     * Runs the test on a new simulation.
     *
     * @throws Exception to fail the test
     */
    void run(Simulation simulation) throws Exception;
  }

  private final long seed;
  private final EventLoop loop;

  private Simulation(ActorSystem.Builder settings, Offspring offspring, EventLoop loop, long seed) {
    super(settings, offspring, loop);
    this.seed = seed;
    this.loop = loop;
    loop.describeWith(system()::snapshot);
  }

  /** Returns a simulation whose clock stands at zero. */
  public static Simulation create(long seed) {
    return create(seed, builder -> {});
  }

  /** As {@link #create(long)}, with changes to the system's settings. */
  public static Simulation create(long seed, Consumer<ActorSystem.Builder> settings) {
    Offspring offspring = new Offspring();
    EventLoop loop = new EventLoop(seed, offspring);
    ActorSystem.Builder builder = builder(settings);
    TestHooks.simulate(builder, loop);
    return new Simulation(builder, offspring, loop, seed);
  }

  /**
   * Runs the script on a new simulation for each seed from 0, closing each, until one fails. The
   * system property {@code understudy.seeds} replaces the number, and {@code understudy.seed} runs
   * that seed alone.
   *
   * @throws AssertionError naming the seed, with what was thrown as its cause
   */
  public static void forSeeds(int seeds, Script script) {
    checkNotNull(script, "the script must not be null");
    Seeds.upTo(seeds)
        .forEach(
            seed -> {
              try (Simulation simulation = create(seed)) {
                script.run(simulation);
              } catch (Exception | Error e) {
                throw Seeds.blame(seed, e);
              }
            });
  }

  /** Returns the seed, from which a test can derive its own random numbers. */
  public long seed() {
    return seed;
  }

  /**
   * Runs until no actor has anything to do now. Only {@link #spend} moves the clock meanwhile.
   *
   * @throws IllegalStateException in an actor's code, or at the {@linkplain #setTurnLimit limit}
   */
  public void runUntilIdle() {
    loop.runUntilIdle();
  }

  /**
   * Runs what is pending, and then moves the clock from one timer to the next, running what each
   * brings about, until the time has passed. A timer that is due at the very end is included. No
   * call begins later than that, though one that {@linkplain #spend spends} time may end later.
   *
   * @throws IllegalArgumentException if the time is negative, or takes the clock past 292 years
   * @throws IllegalStateException in an actor's code, or at the {@linkplain #setTurnLimit limit}
   */
  public void advance(Duration time) {
    loop.advance(Durations.nanos(time, "the time to advance"));
  }

  /**
   * Makes one step: fires the timers that are due, or else lets one actor make one call. It does
   * not move the clock.
   *
   * @return false if there was nothing to do
   */
  public boolean step() {
    return loop.step();
  }

  /**
   * Moves the clock from within an actor's code, to stand for work that takes this long. No other
   * actor runs meanwhile, but timers fire, asks time out and deadlines pass. The time counts
   * towards the actor's handler timeout, and towards the stall settings that the system was given.
   *
   * @throws IllegalStateException outside an actor's code and the {@link #executor}'s tasks
   */
  public void spend(Duration time) {
    loop.spend(Durations.nanos(time, "the time to spend"));
  }

  /** Returns how much virtual time has passed. */
  public Duration elapsed() {
    return Duration.ofNanos(loop.now());
  }

  /** Returns the virtual clock, for actors that read the time. It began at the epoch, in UTC. */
  public Clock clock() {
    return loop.wallClock().withZone(ZoneOffset.UTC);
  }

  /**
   * Sets the {@link #clock} forward or back, as an operator or a time server might. No time passes
   * by this, so it matters only to those who read that clock, and to timers set for an instant.
   */
  public void setClock(Instant time) {
    loop.setWallClock(checkNotNull(time, "the time must not be null"));
  }

  /**
   * Returns an executor to use in place of a real one. Its tasks take their turns among the actors,
   * in no fixed order, and what one throws is thrown to the test.
   */
  public Executor executor() {
    return task -> loop.enqueue(checkNotNull(task, "the task must not be null"));
  }

  /**
   * Sets after how many turns the simulation takes itself to be in an endless loop, and throws
   * {@link IllegalStateException}. The count begins again with each wait, and whenever the clock
   * moves on in a wait that has a time limit, as {@link #advance} and expectations do. Default:
   * 1,000,000.
   */
  public void setTurnLimit(long turns) {
    checkArgument(turns > 0, "the turn limit must be at least 1, got %s", turns);
    loop.setTurnLimit(turns);
  }

  /** Hands the simulation to the calling thread. */
  void adopt() {
    loop.adopt();
  }

  @Override
  ShutdownReport shutDown(Duration deadline) {
    adopt();
    ShutdownReport report;
    try {
      loop.runUntilIdle(deadline.toNanos(), headStart());
    } finally {
      report = super.shutDown(deadline);
    }
    runUntilIdle();
    return report;
  }

  /**
   * Returns how many steps pending work gets before the shutdown begins. On real threads that can
   * be all, none or some, and any three seeds in a row try each.
   */
  private long headStart() {
    return switch (Math.floorMod(seed, 3)) {
      case 0 -> Long.MAX_VALUE;
      case 1 -> 0;
      default -> loop.someSteps();
    };
  }

  /** A timeout of virtual hours must not become a real wait. */
  @Override
  long timeForThreads() {
    return Math.min(timeout(), DEFAULT_TIMEOUT);
  }
}
