package dev.understudy.benchmarks.soak;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import java.util.List;
import java.util.SplittableRandom;

/** An actor that helps an act. It does each parcel's chore, and never waits for an answer. */
final class Clerk implements Actor<Parcel> {
  static ActorSpec<Parcel> spec(String name, SplittableRandom random) {
    return ActorSpec.of(name, Clerk::new).withCapacity(Plan.oneOf(random, List.of(1, 4, 1024)));
  }

  @Override
  public void receive(Parcel parcel, Context<Parcel> context) {
    parcel.route.arrive(parcel.number, false);
    checkNotNull(parcel.chore).run();
    parcel.settle(Ledger.Outcome.HANDLED);
  }
}
