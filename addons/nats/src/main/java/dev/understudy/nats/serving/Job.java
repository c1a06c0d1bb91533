package dev.understudy.nats.serving;

import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.stream.InboxStreams.Era;
import dev.understudy.nats.stream.SequenceGuard.Claim;
import io.nats.client.Message;
import io.nats.client.impl.NatsJetStreamMetaData;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A message that this JVM holds, from its arrival until its acknowledgement.
 *
 * <pre>
 * ACTIVE  -> WAITING   decoded, and put in the pool's mailbox
 * WAITING -> ACTIVE    a worker has taken it
 * WAITING -> RETURNED  handed back; the worker that finds it in the mailbox skips it
 * </pre>
 */
public final class Job {
  private enum State {
    ACTIVE,
    WAITING,
    RETURNED
  }

  /** Names a stored copy. The time tells it from one in an earlier inbox of the same name. */
  record Key(long sequence, Instant stored) {
    /** As the broker has it, in subjects and headers. */
    String text() {
      return sequence + "-" + stored.getEpochSecond() + "-" + stored.getNano();
    }
  }

  private final Message message;
  private final Key key;
  private final Claim claim;
  private final long sent;
  private final long arrived = System.nanoTime();

  private @Nullable Envelope envelope; // set before the job is shared

  // Guarded by the HeldJobs that has it, which alone calls the methods that use them.
  private State state = State.ACTIVE;
  private long signalled = arrived;

  public Job(Message message, Era era) {
    NatsJetStreamMetaData meta = message.metaData();
    this.message = message;
    Instant time = meta.timestamp().toInstant();
    this.key = new Key(meta.streamSequence(), time);
    this.claim = new Claim(era, key.sequence, stored -> stored.time().equals(time));
    this.sent = meta.deliveredCount();
  }

  Message message() {
    return message;
  }

  Key key() {
    return key;
  }

  Claim claim() {
    return claim;
  }

  long arrived() {
    return arrived;
  }

  int size() {
    return message.getData().length;
  }

  /** How often the broker has sent it, which includes the times it was never started. */
  long sent() {
    return sent;
  }

  /** Null if it is unreadable, or has not been read. */
  @Nullable Envelope envelope() {
    return envelope;
  }

  /** Throws {@link IllegalArgumentException} if it is unreadable. */
  void readEnvelope() {
    envelope = Envelope.read(message.getHeaders());
  }

  void readEnvelopeIfValid() {
    envelope = Envelope.readIfValid(message.getHeaders());
  }

  void waitForWorker() {
    state = State.WAITING;
  }

  /** A worker has found it in the mailbox. False if it was handed back meanwhile. */
  boolean activate() {
    if (state == State.RETURNED) {
      return false;
    }
    state = State.ACTIVE;
    return true;
  }

  /** Marks it as handed back, if it still waits for a worker this long after its arrival. */
  boolean returnIfWaiting(long now, long nanos) {
    boolean overdue = state == State.WAITING && now - arrived >= nanos;
    if (overdue) {
      state = State.RETURNED;
    }
    return overdue;
  }

  boolean isReturned() {
    return state == State.RETURNED;
  }

  /** Marks it as signalled now, if the broker has not heard about it for this long. */
  boolean markSignalledIfDue(long now, long nanos) {
    boolean due = now - signalled >= nanos;
    if (due) {
      signalled = now;
    }
    return due;
  }

  @Override
  public String toString() {
    return envelope == null ? "number " + key.sequence : envelope.id();
  }
}
