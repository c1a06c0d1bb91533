package dev.understudy.runtime.cell;

import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.waiting.Participant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The items of one call of a batching actor, each of which has been admitted. It is never queued or
 * reported itself: the ledger counts its members. Confined to the turn.
 */
final class Batch extends Envelope {
  private final List<Object> members;
  private int reported; // the members before this one have met their end

  Batch(List<Object> members) {
    this.members = members;
    if (members.get(0) instanceof Envelope first) {
      shareContextOf(first);
    }
  }

  /** Returns the members of a batch, or else the item alone. */
  static List<?> partsOf(Object item) {
    return item instanceof Batch batch ? batch.members : List.of(item);
  }

  /** Returns each member once, to be reported, and then null. */
  @Nullable Object takeUnreported() {
    return reported < members.size() ? members.get(reported++) : null;
  }

  @Override
  public List<?> parts() {
    return members;
  }

  /** A further attempt gets the same messages, less those that ended with the last instance. */
  @Override
  public boolean admit(Participant actor, boolean isRetry) {
    // An ask that the failed attempt has answered is no dead letter.
    members.removeIf(
        member ->
            member instanceof Envelope envelope
                && !(member instanceof Ask<?>)
                && !envelope.admit(actor, true));
    return !members.isEmpty();
  }

  @Override
  public Object open() {
    List<Object> messages = new ArrayList<>(members.size());
    for (Object member : members) {
      messages.add(member instanceof Envelope envelope ? envelope.open() : member);
    }
    return messages;
  }

  @Override
  public Object message() {
    return members.stream().map(Envelope::messageOf).toList();
  }

  @Override
  public String type() {
    Object first = members.get(0);
    return "batch of "
        + (first instanceof Envelope envelope ? envelope.type() : first.getClass().getName());
  }

  @Override
  public boolean isInLedger() {
    return false;
  }
}
