package dev.understudy.testkit;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import java.util.function.BooleanSupplier;

/** How a test's thread lets the system get on: by waiting, or by doing the system's work. */
interface Pace {
  /** Returns the probes' own lane, on which no actor under test can keep them waiting. */
  Lane probeLane();

  /** Returns whether the condition held within the time. */
  boolean await(BooleanSupplier condition, long nanos);

  /** As {@link #await}, where a message that the probe's mailbox accepted in time has arrived. */
  boolean awaitMail(ActorRef<?> probe, BooleanSupplier arrived, long nanos);

  /** Lets the probe, and no other actor, take all that its mailbox has accepted. */
  void catchUp(ActorRef<?> probe);
}
