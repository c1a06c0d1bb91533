package dev.understudy.benchmarks.soak;

import java.util.function.Function;

/**
 * A way in which programs use the library, which an episode mixes into its traffic. None is a
 * deadlock of its own making: with unbounded mailboxes, each would always finish.
 */
public enum Shape {
  /** A handler waits for a JDK future, whose thread first reports to that handler's actor. */
  FOREIGN_FUTURE(ForeignWaits::onFuture),
  /** A handler waits for a lock, whose holder reports to that handler's actor. */
  FOREIGN_LOCK(ForeignWaits::onLock),
  /** A handler waits for a parallel map, whose items report to it. */
  MAP(PoolWork::map),
  /** A handler waits for offloaded work, which reports to it. */
  OFFLOAD(PoolWork::offload),
  /** A job overfills its own pool with chains of JDK futures, and waits for them. */
  FAN_OUT(PoolWork::fanOut),
  /** A handler waits for a reply that is forwarded to an actor that reports to it. */
  FORWARDED_REPLY(Questions::forwarded),
  /** A handler waits for {@code askAll} or {@code askFirst} of workers that report to it. */
  ASK_ALL(Questions::scattered),
  /** A handler pipes an ask or a JDK future to itself. */
  PIPE(Questions::piped),
  /** A handler chains asks and a callback that reports to it, and may wait for the chain. */
  CHAIN(Questions::chained),
  /** Keyed actors send to each other while they crash, are stopped and are passivated. */
  KEYS(Keys::setUp),
  /** An actor or a pool takes batches, of which some crash and are tried again. */
  BATCHES(Holding::batches),
  /** An actor or a pool awaits asks and JDK futures, and is restarted meanwhile. */
  AWAITS(Holding::awaits),
  /** An actor or a pool stashes its mail half of the time, and is restarted meanwhile. */
  STASHES(Holding::stashes),
  /** Every call of the log blocks until the system has ended. */
  BLOCKED_LOG(FaultyLog::block),
  /** Every call of the log throws. */
  THROWING_LOG(FaultyLog::fail);

  @SuppressWarnings("ImmutableEnumChecker") // static methods
  private final Function<Scene, Act> setting;

  Shape(Function<Scene, Act> setting) {
    this.setting = setting;
  }

  /** Adds what the shape needs to the scene, and returns the handlers' part. */
  Act setUp(Scene scene) {
    return setting.apply(scene);
  }
}
