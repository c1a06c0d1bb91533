package dev.understudy.benchmarks.soak;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.benchmarks.workload.Crash;
import dev.understudy.blocking.Blocking;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * One actor through all its instances. It runs each parcel's errand, and forwards to any actor,
 * itself included, so that cycles form. Its state is plain, and relies on the runtime for safety.
 */
final class Courier {
  private static final int BURST = 1_500;
  private static final long BLOCK_NANOS = 100_000;
  private static final Duration TICK = Duration.ofMillis(1);

  private final String name;
  private final Plan plan;
  private final Ledger ledger;
  private final Outbox outbox;
  private final Act act;
  private final AtomicBoolean inHandler = new AtomicBoolean();
  private int liveInstances;

  Courier(String name, Plan plan, Ledger ledger, Outbox outbox, Act act) {
    this.name = name;
    this.plan = plan;
    this.ledger = ledger;
    this.outbox = outbox;
    this.act = act;
  }

  ActorSpec<Object> spec() {
    return ActorSpec.of(name, Instance::new);
  }

  /** Reports an instance that is still alive, or was stopped twice. */
  void checkNoInstance() {
    if (liveInstances != 0) {
      ledger.fault("lifecycle: " + name + " has " + liveInstances + " more starts than stops");
      liveInstances = 0;
    }
  }

  private void handle(Parcel parcel, Context<Object> context) throws Exception {
    parcel.route.arrive(parcel.number, parcel.attempts++ > 0);
    if (!plan.deadlines() && Thread.currentThread().isInterrupted()) {
      ledger.fault("interrupt: " + name + " began a message with the flag set");
    }
    int receiver = outbox.draw();
    switch (parcel.errand) {
      case CRASH -> throw new Crash();
      case STUMBLE -> crashIf(parcel.attempts == 1);
      case BLOCK -> Blocking.run(() -> LockSupport.parkNanos(BLOCK_NANOS));
      case BURST -> burst(receiver);
      case CONSULT -> consult(receiver);
      case ACT -> act.perform(context, outbox.random);
      case NONE, IGNORE, INTERRUPT -> {}
    }
    if (parcel.hops > 0 && receiver >= 0 && outbox.canSend(receiver)) {
      outbox.tell(receiver, plan.errand(outbox.random), parcel.hops - 1);
    }
    if (parcel.reply != null && parcel.errand != Parcel.Errand.IGNORE) {
      parcel.reply.complete(parcel);
    }
    if (parcel.errand == Parcel.Errand.INTERRUPT) {
      Thread.currentThread().interrupt();
    }
    parcel.settle(Ledger.Outcome.HANDLED);
  }

  private void burst(int receiver) {
    for (int i = 0; i < BURST && receiver >= 0 && outbox.canSend(receiver); i++) {
      outbox.tell(receiver, Parcel.Errand.NONE, 0);
    }
  }

  /** The wait throws if it would close a cycle or is cut short, which is one more crash. */
  private void consult(int receiver) {
    if (receiver >= 0) {
      outbox.ask(receiver, Parcel.Errand.NONE, Outbox.FOREVER).join();
    }
  }

  private static void crashIf(boolean condition) {
    if (condition) {
      throw new Crash();
    }
  }

  private final class Instance implements Actor<Object> {
    @Override
    public void onStart(Context<Object> context) {
      checkNoInstance();
      liveInstances++;
      if (plan.rough()) {
        context.every(TICK, TICK);
        crashIf(outbox.random.nextInt(50) == 0);
      }
    }

    @Override
    public void receive(Object message, Context<Object> context) throws Exception {
      if (!inHandler.compareAndSet(false, true)) {
        ledger.fault("overlap: " + name + " ran two messages at once");
      }
      try {
        if (message instanceof Parcel parcel) {
          handle(parcel, context);
        }
      } finally {
        inHandler.setRelease(false);
      }
    }

    @Override
    public void onStop(Context<Object> context, Exit exit) {
      liveInstances--;
      crashIf(plan.rough() && outbox.random.nextInt(50) == 0);
    }
  }
}
