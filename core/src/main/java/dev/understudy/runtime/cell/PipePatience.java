package dev.understudy.runtime.cell;

import com.google.common.math.LongMath;
import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Termination;
import dev.understudy.runtime.waiting.AwaitableFuture;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Wait;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How long a drain waits for one pipe. A slow stage cannot be told from one that only {@code
 * onStop} would complete, nor a long job of many steps from a poller, so every wait has an end:
 *
 * <ul>
 *   <li>none, for what is known not to come before the actor has ended;
 *   <li>the timeout, for an ask that is queued or being handled;
 *   <li>{@link #PATIENCE} for anything else, from the start of the stop or of the pipe;
 *   <li>a limit on each {@link Chain}, unless the actor's stop timeout is the limit.
 * </ul>
 *
 * <p>Confined to the turn.
 */
final class PipePatience {
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(30);

  /** A debtor may come to depend on this actor at any time, and does not say so. */
  private static final long LOOK_AGAIN = TimeUnit.SECONDS.toNanos(1);

  /** Pipes of a closing actor, each opened by the handler of the result before. */
  record Chain(int length, long began) {
    static final Chain NONE = new Chain(0, 0);

    private static final int SLOW_LINKS = 8;
    private static final int QUICK_LINKS = 10_000;
    private static final long QUICK_NANOS = TimeUnit.SECONDS.toNanos(5);

    private Chain extend(long now) {
      return new Chain(length + 1, length == 0 ? now : began);
    }

    private boolean isEndless(long now) {
      return length > (now - began < QUICK_NANOS ? QUICK_LINKS : SLOW_LINKS);
    }
  }

  private final Lifecycle<?> cell;
  private final @Nullable AwaitableFuture<?> future; // null unless the stage is the library's
  private final Chain chain;
  private final boolean endless;
  private long since; // negative if it was opened before the stop

  PipePatience(Lifecycle<?> cell, CompletionStage<?> stage, Chain before) {
    this.cell = cell;
    this.future = stage instanceof AwaitableFuture<?> ours ? ours : null;
    since = cell.isClosing() ? cell.services().timers().now() : -1;
    chain = since < 0 ? Chain.NONE : before.extend(since);
    endless = cell.settings().stopNanos() == Durations.FOREVER && chain.isEndless(since);
  }

  Chain chain() {
    return chain;
  }

  /** Returns whether handling the result would only keep a loop going. */
  boolean isEndless() {
    return endless;
  }

  /** Returns who has to act for the result to come, if that is known. */
  @Nullable Participant debtor() {
    Promise<?> source = source();
    return source == null ? null : source.debtor();
  }

  private @Nullable Promise<?> source() {
    return future == null ? null : future.source();
  }

  /** Returns when to ask again, which is no later than now if the wait is over. */
  long nextLook(long now, long stopBegan) {
    Promise<?> source = source();
    Participant debtor = source == null ? null : source.debtor();
    if (endless || (debtor != null && isHopeless(debtor, source instanceof Termination))) {
      return now;
    }
    if (debtor != null && source != null && Ask.hasTimeout(source)) {
      since = now;
    }
    long patience = Math.max(PATIENCE, stopTimeout());
    long end = LongMath.saturatedAdd(since < 0 ? stopBegan : since, patience);
    return future == null ? end : Math.min(end, now + LOOK_AGAIN);
  }

  private long stopTimeout() {
    long nanos = cell.settings().stopNanos();
    return nanos == Durations.FOREVER ? 0 : nanos;
  }

  private boolean isHopeless(Participant debtor, boolean forItsEnd) {
    // The end of somebody who is not stopping is awaited no more than a watch is.
    if (forItsEnd && debtor instanceof Node node && (!isStopping(node) || isAncestor(node))) {
      return true;
    }
    Set<Participant> seen = new HashSet<>();
    Participant participant = debtor;
    while (participant != null && participant != cell && seen.add(participant)) {
      participant = holderOf(participant);
    }
    return participant == cell;
  }

  private static boolean isStopping(Node node) {
    return node instanceof Lifecycle<?> actor ? actor.isClosed() : node.children().isSealed();
  }

  private boolean isAncestor(Node node) {
    Node above = cell.parentIfAny();
    while (above != null && above != node) {
      above = above.parentIfAny();
    }
    return above != null;
  }

  /** Returns the one without whom the participant cannot move, if there is one. */
  private @Nullable Participant holderOf(Participant participant) {
    Wait wait = participant.currentWait();
    Participant awaited = wait == null ? null : wait.blockedOn();
    if (awaited != null || !(participant instanceof Node node)) {
      return awaited;
    }
    // A pool waits for all its workers, and names only the newest.
    if (node == cell.parentIfAny()
        && node.children().stopsTogether()
        && node.children().isSealed()) {
      return cell;
    }
    List<? extends Participant> holders = node.heldUpBy();
    return holders.size() == 1 ? holders.get(0) : null;
  }
}
