package dev.understudy.benchmarks.stage;

import dev.understudy.actor.ActorSystem;
import java.util.Locale;

/** Everything that is measured. */
public enum Contender {
  UNDERSTUDY("Understudy"),
  PEKKO_TUNED("Pekko tuned"),
  PEKKO_DEFAULT("Pekko default"),
  GUAVA("Guava executor"),
  VIRTUAL_THREADS("virtual threads"),
  PARALLEL_STREAM("parallel stream"),
  THREAD_POOL("ThreadPoolExecutor"),
  FORK_JOIN_POOL("ForkJoinPool"),
  ARRAY_QUEUE("ArrayBlockingQueue"),
  /** No runtime at all, which shows what the machine allows. It is never a peer. */
  BARE_THREADS("bare threads");

  private final String title;

  Contender(String title) {
    this.title = title;
  }

  /** Returns the name on the command line, such as {@code pekko-tuned}. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns the name in tables. */
  public String title() {
    return title;
  }

  /** Returns whether this JVM can run it. */
  public boolean isAvailable() {
    return this != VIRTUAL_THREADS || Runtime.version().feature() >= 21;
  }

  /** Starts it as an actor runtime. */
  public Stage<?> openStage() {
    return switch (this) {
      case UNDERSTUDY -> new UnderstudyStage(ActorSystem.create());
      case PEKKO_TUNED -> PekkoStage.tuned();
      case PEKKO_DEFAULT -> PekkoStage.atDefaults();
      case GUAVA -> ExecutorStage.guava();
      case VIRTUAL_THREADS -> new VirtualThreadStage();
      case THREAD_POOL -> ExecutorStage.singleThread();
      case BARE_THREADS -> new BareThreadStage();
      default -> throw new IllegalArgumentException(title + " does not run actors");
    };
  }
}
