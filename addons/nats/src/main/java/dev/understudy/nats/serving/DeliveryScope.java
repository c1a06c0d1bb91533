package dev.understudy.nats.serving;

import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import org.jspecify.annotations.Nullable;

/** Runs a worker's code so that it can see which delivery it has. Throws what that throws. */
public interface DeliveryScope {
  /** A handler, or what follows one of its awaits. */
  interface Step {
    void run() throws Exception;
  }

  /** Makes the scopes. */
  interface Factory {
    /** For a message from the inbox, on its try number {@code count}. */
    DeliveryScope ofJob(Envelope envelope, int count);

    /** For any other message, such as a timer's: the handler sees no delivery. */
    void runLocal(Step step) throws Exception;
  }

  void run(Step step) throws Exception;

  /** The reply that a step has set, if any. */
  @Nullable Answer answer();
}
