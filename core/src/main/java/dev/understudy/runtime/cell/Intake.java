package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Lists;
import com.google.common.math.LongMath;
import dev.understudy.actor.Overflow;
import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.message.Arrival;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Pacing;
import dev.understudy.runtime.time.Permits;
import dev.understudy.runtime.time.Rate;
import dev.understudy.runtime.time.Timers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the next item for an actor that cannot just take it from its mailbox: one that batches,
 * has a rate limit, delays a retry, awaits, stashes or watches for idleness. An actor has an intake
 * only while it needs one, and is off its fast path for that long.
 *
 * <p>Items come in this order: the one to try again, those put back from the stash, the mailbox's,
 * those that found the mailbox closed, and the pool's. They stay where they are until the call can
 * start, so they count against the capacity and share the mailbox's fate.
 *
 * <p>Confined to the turn, except where noted.
 */
final class Intake {
  /** What {@link #next} returns in place of an item. */
  enum None {
    /** There is no mail. */
    EMPTY,
    /** It has to wait, and is poked when it should ask again. */
    HELD,
    /** The step of an await is due. */
    STEP,
    /** Ask again, as something has changed. */
    AGAIN
  }

  /** The longest retry delay in a drain, and the longest await under a parent that restarts. */
  private static final long HURRIED_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Lifecycle<?> actor;
  private final Pacing pacing;
  private final Deferral deferral;
  private final @Nullable Batching batching;
  private final Permits.@Nullable Claim claim;
  private List<IdleTimer> idleTimers = List.of();
  private @Nullable Alarm alarm;
  private long alarmAt;
  private long awaitLimit = -1;
  private volatile boolean waitsForTime; // read by any thread

  Intake(Lifecycle<?> actor) {
    this.actor = actor;
    pacing = actor.settings().pacing();
    deferral = new Deferral(actor);
    batching = pacing.isBatching() ? new Batching(actor, pacing) : null;
    Rate rate = pacing.rate();
    claim = rate == null ? null : rate.claim(timers(), actor::poke);
  }

  /** Returns whether an actor with these settings needs an intake all its life. */
  static boolean isAlwaysNeeded(Pacing pacing) {
    return pacing.isBatching() || pacing.rate() != null;
  }

  /** Returns whether the actor can do without this now. */
  boolean isSpare() {
    if (!idleTimers.isEmpty()) {
      idleTimers.removeIf(IdleTimer::hasEnded);
    }
    return !isAlwaysNeeded(pacing) && idleTimers.isEmpty() && deferral.isEmpty();
  }

  private Timers timers() {
    return actor.services().timers();
  }

  /** For any thread. */
  Deferral deferral() {
    return deferral;
  }

  /** For any thread. */
  @Nullable Batching batching() {
    return batching;
  }

  /** For any thread. */
  boolean isRateLimited() {
    return claim != null && claim.isWaiting();
  }

  /** Returns whether mail waits only for what the runtime will bring about. For any thread. */
  boolean waitsForTime() {
    return waitsForTime;
  }

  void add(IdleTimer timer) {
    idleTimers = idleTimers.isEmpty() ? new ArrayList<>(1) : idleTimers;
    idleTimers.add(timer);
  }

  /** Returns an admitted item whose call must start at once, or else a {@link None}. */
  Object next() {
    waitsForTime = false;
    if (deferral.isAwaiting()) {
      return nextStep();
    }
    Failures failures = actor.failuresIfAny();
    Object next = failures != null && failures.hasRetry() ? nextAttempt(failures) : nextMail();
    if (!(next instanceof None)) {
      unsetAlarm();
      if (claim != null) {
        claim.spend();
      }
    } else if (claim != null && claim.isHeld()) {
      claim.giveUp(); // what it was for has gone, and the next turn may be long in coming
    }
    return next;
  }

  /** The call for the item that {@link #next} returned is over. */
  void afterCall() {
    // In virtual time no thread is held up between a permit and its call.
    if (claim != null && !actor.services().isSimulated()) {
      claim.confirm();
    }
  }

  private None nextStep() {
    if (deferral.isStepDue()) {
      awaitLimit = -1;
      unsetAlarm();
      return None.STEP;
    } else if (actor.has(Signals.UNDER_RESTART)) {
      // The stage may never complete, and the parent's next instance waits for this actor's end.
      awaitLimit = awaitLimit < 0 ? timers().after(HURRIED_NANOS) : awaitLimit;
      if (!waitUntil(awaitLimit)) {
        actor.end();
      }
    }
    return None.HELD;
  }

  private Object nextAttempt(Failures failures) {
    if (!isWithdrawn(failures.retry())) {
      long delay = failures.retryDelay();
      if (delay > 0 && Drain.hasBegun(actor)) {
        delay = Math.min(delay, HURRIED_NANOS);
      }
      if (waitUntil(LongMath.saturatedAdd(failures.failedAt(), delay)) || lacksPermit()) {
        waitsForTime = true;
        return None.HELD;
      }
    }
    Object item = checkNotNull(failures.takeRetry());
    noteActivity(isTick(item));
    return admit(item, true) ? item : None.AGAIN;
  }

  private Object nextMail() {
    Failures failures = actor.failuresIfAny();
    if (failures != null) {
      failures.endAttempt();
    }
    if (!hasMail()) {
      standDown();
      noteActivity(true);
      return None.EMPTY;
    } else if (beginsWithdrawn()) {
      return takeOne(); // which makes no call, and so waits for nothing
    } else if (batching != null && waitUntil(mailDue(batching))) {
      if (claim != null) {
        claim.giveUp();
      }
      boolean unused = actor.mark(Signals.LINGERING);
      return hold() == None.HELD && !batching.isFull() ? None.HELD : None.AGAIN;
    } else if (lacksPermit()) {
      return hold();
    }
    return batching == null ? takeOne() : takeBatch(batching);
  }

  private boolean lacksPermit() {
    return claim != null && !claim.reserve();
  }

  private long mailDue(Batching batches) {
    return deferral.peekUnstashed() == null ? batches.dueAt() : 0;
  }

  private None hold() {
    MessageSource source = actor.source();
    if (source != null) {
      source.hold();
    }
    waitsForTime = true;
    // Another worker may have taken the last message before it could see this one waiting.
    return hasMail() ? None.HELD : None.AGAIN;
  }

  private boolean hasMail() {
    MessageSource source = actor.source();
    return deferral.peekUnstashed() != null
        || actor.mailbox().hasItem()
        || Drain.hasLate(actor)
        || (source != null && source.hasWork());
  }

  private boolean beginsWithdrawn() {
    if (!isAlwaysNeeded(pacing)) {
      return false;
    }
    Stash.Entry entry = deferral.peekUnstashed();
    if (entry != null) {
      return isWithdrawn(entry.item());
    }
    Object first = Arrival.unwrap(actor.mailbox().peek());
    // A sender that drops the oldest could change what is taken, but leaves ticks alone.
    return (actor.overflow() != Overflow.DROP_OLDEST || first instanceof ActorTimer)
        && isWithdrawn(first);
  }

  private static boolean isWithdrawn(@Nullable Object item) {
    return item instanceof Envelope envelope && envelope.isWithdrawn();
  }

  private Object takeOne() {
    Stash.Entry entry = deferral.takeUnstashed();
    Object item = entry == null ? takeQueued() : entry.item();
    if (item == null) {
      return None.AGAIN;
    }
    noteActivity(isTick(item));
    if (!admit(item, entry != null)) {
      return None.AGAIN;
    }
    return resumed(item, entry == null ? 0 : entry.attempts());
  }

  private Object takeBatch(Batching batches) {
    List<Stash.Entry> unstashed = new ArrayList<>(0);
    List<Object> queued = new ArrayList<>();
    MessageSource source = actor.source();
    // Two workers that found the same batch due would otherwise get a part of it each.
    synchronized (source == null ? this : source.batchLock()) {
      if (source == null || mailDue(batches) <= timers().now()) {
        collect(batches, unstashed, queued);
      }
    }
    noteActivity(
        queued.stream().allMatch(Intake::isTick)
            && unstashed.stream().allMatch(entry -> isTick(entry.item())));
    unstashed.removeIf(entry -> !joins(entry.item(), true));
    queued.removeIf(item -> !joins(item, false));
    int attempts =
        queued.isEmpty() ? unstashed.stream().mapToInt(Stash.Entry::attempts).min().orElse(0) : 0;
    queued.addAll(0, Lists.transform(unstashed, Stash.Entry::item));
    return queued.isEmpty() ? None.AGAIN : resumed(new Batch(queued), attempts);
  }

  /** Returns whether the item is admitted to the batch. */
  private boolean joins(Object item, boolean seenBefore) {
    if (item instanceof Ask<?> ask && ask.isWithdrawn()) {
      // Reported next: should a listener hang on it now, a write-off would not find the batch.
      deferral.putInFront(ask);
      return false;
    }
    return admit(item, seenBefore);
  }

  private void collect(Batching batches, List<Stash.Entry> unstashed, List<Object> queued) {
    Stash.Entry entry;
    while (unstashed.size() < pacing.batchSize() && (entry = deferral.takeUnstashed()) != null) {
      unstashed.add(entry);
    }
    long wanted = Math.min(pacing.batchSize() - unstashed.size(), batches.queued());
    for (int tries = 0; queued.size() < wanted; ) {
      Object item = takeQueued();
      if (item != null) {
        queued.add(item);
      } else if (actor.backlog() > 0) {
        Mailbox.pause(tries++); // a sender has counted its message but not linked it yet
      } else {
        return;
      }
    }
  }

  private @Nullable Object takeQueued() {
    Object item = Arrival.unwrap(actor.takeFromMailbox());
    if (item != null && batching != null) {
      batching.onTaken(item);
    }
    item = item == null ? Drain.takeLate(actor) : item;
    MessageSource source = actor.source();
    return source == null ? item : source.next(item);
  }

  private boolean admit(Object item, boolean seenBefore) {
    return !(item instanceof Envelope envelope) || envelope.admit(actor, seenBefore);
  }

  /** Gives an unstashed item its count of attempts back. */
  private Object resumed(Object item, int attempts) {
    if (attempts > 0) {
      actor.failures().resumeAttempts(item, attempts);
    }
    return item;
  }

  private static boolean isTick(Object item) {
    return item instanceof ActorTimer || item instanceof ActorTimer.StashedTick;
  }

  private void noteActivity(boolean quiet) {
    if (!idleTimers.isEmpty()) {
      idleTimers.forEach(quiet ? IdleTimer::onLull : IdleTimer::onMessage);
    }
  }

  /** Returns whether that time has yet to come, in which case the actor is poked then. */
  private boolean waitUntil(long time) {
    if (time == 0 || time <= timers().now()) {
      return false;
    }
    if (alarm == null || alarmAt != time) {
      unsetAlarm();
      alarm = Alarm.of(actor::poke);
      alarmAt = time;
      timers().set(alarm, time);
    }
    return true;
  }

  private void unsetAlarm() {
    if (alarm != null) {
      alarm.unset();
      alarm = null;
    }
  }

  /** Gives up the alarm and the permit, as the actor will take nothing for now. */
  void standDown() {
    waitsForTime = false;
    unsetAlarm();
    if (claim != null) {
      claim.giveUp();
    }
  }
}
