package dev.understudy.runtime.send;

import com.google.common.math.IntMath;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Wait;
import org.jspecify.annotations.Nullable;

/** A sender's place among the {@link WaitingSenders}. */
public final class RoomWait extends Wait {
  private enum Kind {
    /** Runs on if its thread cannot be replaced. */
    OVERDRAFT,
    /** Waits even so. */
    TELL,
    /** Ends by its timeout, and so needs no extra room. */
    OFFER
  }

  private final Destination target;
  private final @Nullable Object item;
  private final @Nullable SendingNode paused;
  private final Kind kind;
  private final int overdrawn;
  private volatile SendResult result = SendResult.FULL; // written under the line's lock
  private volatile boolean dozing;

  private RoomWait(
      Destination target,
      @Nullable Object item,
      @Nullable SendingNode paused,
      Kind kind,
      int overdrawn) {
    super(paused == null ? Thread.currentThread() : null);
    this.target = target;
    this.item = item;
    this.paused = paused;
    this.kind = kind;
    this.overdrawn = overdrawn;
  }

  static RoomWait forTell(Destination target, Object item) {
    return new RoomWait(target, item, null, Kind.TELL, 1);
  }

  static RoomWait forOffer(Destination target, Object item) {
    return new RoomWait(target, item, null, Kind.OFFER, 0);
  }

  /** Returns a wait for an offer that only wants to know when there is room. */
  public static RoomWait forRoom(Destination target) {
    return new RoomWait(target, null, null, Kind.OFFER, 0);
  }

  /**
   * Returns a wait with nothing to send, for a paused actor or else the calling thread.
   *
   * @param overdrawn how many messages its latest call has sent past a capacity
   */
  static RoomWait forOverdraft(Destination target, @Nullable SendingNode paused, int overdrawn) {
    return new RoomWait(target, null, paused, Kind.OVERDRAFT, overdrawn);
  }

  SendResult result() {
    return result;
  }

  /** Notes that its thread has stopped spinning, so that serving it costs a wake-up. */
  void doze() {
    dozing = true;
  }

  boolean isDozing() {
    return dozing;
  }

  /** Enters if there is room, counting the extra. Called under the line's lock. */
  boolean tryEnter(int extraRoom) {
    int limit = IntMath.saturatedAdd(target.capacity(), extraRoom);
    if (item != null) {
      result = target.put(item, limit);
    } else if (target.isClosed() || target.backlog() < limit) {
      result = SendResult.ACCEPTED;
    }
    return isOver();
  }

  @Override
  public boolean isOver() {
    return result != SendResult.FULL;
  }

  @Override
  protected Participant target() {
    return target.participant();
  }

  @Override
  protected boolean isForRoom() {
    return true;
  }

  /**
   * The actor that sends the least for each message that it takes is the one that shrinks the
   * backlog. But it is not let run for ever: that would keep making room for outside senders, and
   * move all their messages into its receiver's mailbox.
   */
  @Override
  protected long costOfRelease() {
    if (kind == Kind.OFFER) {
      return Long.MAX_VALUE; // it would be refused
    }
    long excess = Math.max(0, target.backlog() - target.capacity());
    boolean nearLimit = excess >= target.node().services().hardLimit() / 2;
    return (excess + 1) * (nearLimit ? Integer.MAX_VALUE : overdrawn);
  }

  @Override
  protected boolean isTimed() {
    return kind == Kind.OFFER;
  }

  @Override
  protected boolean mayHoldThread() {
    return kind != Kind.OVERDRAFT;
  }

  @Override
  public void wake() {
    if (paused == null) {
      super.wake();
    } else {
      paused.poke();
    }
  }
}
