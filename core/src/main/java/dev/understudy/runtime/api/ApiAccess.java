package dev.understudy.runtime.api;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import dev.understudy.spi.Simulator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** What the runtime may do with the public types that users may not. */
public abstract class ApiAccess {
  private static volatile @Nullable ApiAccess installed;

  /** For the actor package, before any system or builder exists. */
  public static void install(ApiAccess access) {
    installed = access;
  }

  /** Returns the one instance. */
  public static ApiAccess get() {
    return checkNotNull(installed);
  }

  /** Returns the part of a spec that holds no user code. */
  public abstract ActorSettings settingsOf(ActorSpec<?> spec);

  /** Returns what a lane is made of. */
  public abstract LaneSettings settingsOf(Lane lane);

  /** Returns what builds a spec's instances. */
  public abstract <M> Callable<? extends Actor<M>> factoryOf(ActorSpec<M> spec);

  /** Makes the builder build simulated systems. */
  public abstract void simulate(ActorSystem.Builder builder, Simulator simulator);

  /** Makes an exit. */
  public abstract Exit exit(Exit.Reason reason, @Nullable Throwable cause);

  /** Makes the failure of an ask. */
  public abstract AskException askException(String message, @Nullable Throwable cause);

  /** Makes the snapshot of one node, with no children. */
  public abstract Snapshot snapshot(@Nullable Snapshot parent, String name, NodeFigures figures);

  /** Completes a snapshot that has not been handed out yet. */
  public abstract void setChildren(
      Snapshot view, List<Snapshot> children, List<Snapshot> givenUp, int busyWorkers);

  /** Likewise, with the figures of an add-on. */
  public abstract void setGauges(Snapshot view, Map<String, Long> gauges);

  /** Returns a snapshot's own line, without its name. */
  public abstract String details(Snapshot view);
}
