package dev.understudy.runtime.tree;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A restart policy as applied to one actor that restarts alone, with that actor's budget and
 * backoff. Its methods are called one at a time.
 */
public abstract class Recovery {
  /** The decision to go on with the same instance. */
  public static final long RESUME = -1;

  /** The decision to end the actor. */
  public static final long GIVE_UP = -2;

  /** A policy, as a maker of recoveries. Its {@code toString} is the policy in words. */
  public interface Rules {
    /** Returns the recovery of an actor that has failed for the first time. */
    Recovery begin(Services services);
  }

  private static volatile @Nullable Function<Object, Rules> reader;

  /** For the class of policies, which has no public way to read one. */
  public static void install(Function<Object, Rules> policyReader) {
    reader = policyReader;
  }

  /** Returns the policy's rules, or throws if it restarts several actors together. */
  public static Rules rulesOf(Object policy) {
    return checkNotNull(reader).apply(policy);
  }

  /** Returns {@link #RESUME}, {@link #GIVE_UP}, or the nanoseconds to wait before a restart. */
  public abstract long decide(Throwable cause, boolean resumable, boolean startFailed);

  /** The wait that was decided on is over. */
  public abstract void waited();

  /** The actor is up again. */
  public abstract void recovered();
}
