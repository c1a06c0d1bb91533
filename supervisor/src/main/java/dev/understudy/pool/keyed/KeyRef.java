package dev.understudy.pool.keyed;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.report.Reporter;
import dev.understudy.runtime.report.Subject;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.Sending;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The reference to a key. It looks the key's actor up for each send, so its node is the group. In
 * the wait graph it stands for whichever actor the key has.
 *
 * <p>Its capacity is the group's usual one. Limits and the backlog are counted from there, so that
 * they also hold for a key whose spec has another.
 */
final class KeyRef<K, M> extends Participant implements LocalRef<M>, Subject {
  private final KeyedGroup<K, M> group;
  private final K key;

  KeyRef(KeyedGroup<K, M> group, K key) {
    this.group = group;
    this.key = key;
  }

  private @Nullable ActorCell<M> cell() {
    return group.directory.cellOf(key);
  }

  @Override
  public boolean tell(M message) {
    Object item = group.services().wrap(message);
    return group.directory.putAtOnce(key, item) || insist(group, key, item);
  }

  /** Static, so that a reference which is made for one send need not be allocated. */
  private static <K> boolean insist(KeyedGroup<K, ?> group, K key, Object item) {
    SendResult result = group.directory.put(key, item, 0);
    if (result == SendResult.ACCEPTED
        && group.slots.isFlooded()
        && group.directory.caller() != null) {
      group.slots.awaitEbb();
    }
    return result == SendResult.ACCEPTED
        || Sending.insist(new KeyRef<>(group, key), item, result, Durations.FOREVER);
  }

  @Override
  public SendResult put(Object item, int limit) {
    return group.directory.putAtOnce(key, item)
        ? SendResult.ACCEPTED
        : group.directory.put(key, item, limit - capacity());
  }

  @Override
  public Destination reached() {
    return group.directory.placeToWait(key);
  }

  @Override
  public WaitingSenders waitingSenders() {
    return reached().waitingSenders();
  }

  @Override
  public int capacity() {
    return group.terms.specs().usual().capacity();
  }

  @Override
  public int backlog() {
    ActorCell<M> cell = cell();
    Destination place = cell == null ? group.slots : cell;
    return place.backlog() < place.capacity()
        ? Math.min(place.backlog(), capacity() - 1)
        : capacity();
  }

  /** Without an open mailbox there is nothing to drop, and such a sender still does not wait. */
  @Override
  public Overflow overflow() {
    ActorCell<M> cell = cell();
    Overflow overflow = cell == null ? group.terms.specs().usual().overflow() : cell.overflow();
    boolean isOpen = cell != null && !cell.isClosed();
    return overflow == Overflow.DROP_OLDEST && !isOpen ? Overflow.REJECT : overflow;
  }

  @Override
  public @Nullable Object evict() {
    ActorCell<M> cell = cell();
    return cell != null && cell.overflow() == Overflow.DROP_OLDEST ? cell.evict() : null;
  }

  @Override
  public boolean isClosed() {
    return !group.isOpen();
  }

  @Override
  public void stop() {
    stopWithin(Durations.FOREVER);
  }

  @Override
  public void stop(Duration deadline) {
    stopWithin(Durations.nanos(deadline, "the deadline"));
  }

  private void stopWithin(long nanos) {
    Activation<?, ?> target = group.directory.caller();
    // An actor that stops itself does not mean the successor that may be waiting behind it.
    if (target == null || !key.equals(target.key)) {
      ActorCell<M> cell = cell();
      target = cell == null ? null : Activation.of(cell);
    }
    for (; target != null; target = nanos == Durations.FOREVER ? null : target.older()) {
      target.stop();
      target.cell.expireAfter(nanos);
    }
  }

  @Override
  public Node node() {
    return group;
  }

  @Override
  public Participant participant() {
    return this;
  }

  @Override
  protected List<Participant> heldUpBy() {
    ActorCell<M> cell = cell();
    return List.of(cell == null ? group.slots : cell);
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a reference has no turns");
  }

  @Override
  public Subject subject() {
    return this;
  }

  @Override
  public String path() {
    return group.path() + "/" + KeyNames.of(key);
  }

  @Override
  public String briefPath() {
    return group.briefPath() + "/" + KeyNames.of(key);
  }

  @Override
  public String pathPattern() {
    return group.pathPattern() + "/*";
  }

  @Override
  public @Nullable Propagation propagation() {
    return group.propagation();
  }

  @Override
  public NodeCounts counts() {
    return group.counts();
  }

  @Override
  public Reporter reporter() {
    return group.reporter();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof KeyRef<?, ?> that && group == that.group && key.equals(that.key);
  }

  @Override
  public int hashCode() {
    return 31 * group.hashCode() + key.hashCode();
  }

  @Override
  public String toString() {
    return path();
  }
}
