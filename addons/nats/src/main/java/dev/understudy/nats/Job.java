package dev.understudy.nats;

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
final class Job {
  enum State {
    ACTIVE,
    WAITING,
    RETURNED
  }

  final Message message;
  final long sequence;
  final long arrived = System.nanoTime();

  /** How often the broker has sent it, which includes the times it was never started. */
  final long sent;

  /** Null if it is unreadable. Set before the job is shared. */
  @Nullable Envelope envelope;

  // Guarded by the HeldJobs that has it.
  State state = State.ACTIVE;
  long signalled = arrived;

  Job(Message message) {
    NatsJetStreamMetaData meta = message.metaData();
    this.message = message;
    this.sequence = meta.streamSequence();
    this.sent = meta.deliveredCount();
  }

  /** Names this stored copy. The time tells it from one in an earlier inbox of the same name. */
  String key() {
    Instant stored = message.metaData().timestamp().toInstant();
    return sequence + "-" + stored.getEpochSecond() + "-" + stored.getNano();
  }

  @Override
  public String toString() {
    return envelope == null ? "number " + sequence : envelope.id();
  }
}
