package dev.understudy.benchmarks.soak;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Totals;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** The life of one actor system: a random tree, a storm of messages, a shutdown and an audit. */
final class Episode {
  private static final String SYSTEM = "soaked";

  final Ledger ledger = new Ledger();
  final LongAdder crashes = new LongAdder();

  private final Plan plan;
  private final SplittableRandom random;
  private final ActorSystem system;
  private final List<ActorRef<Object>> actors = new ArrayList<>();
  private final List<Courier> couriers = new ArrayList<>();
  private final List<Outbox> outboxes = new ArrayList<>();
  private final List<Thread> customers = new ArrayList<>();
  private volatile boolean closing;

  Episode(Plan plan) {
    this.plan = plan;
    this.random = new SplittableRandom(plan.seed());
    this.system = plan.system(random).name(SYSTEM).daemon(true).listener(new Witness()).build();
  }

  /** Runs the episode. After a hang, which is a fault, its threads still run. */
  void run() throws InterruptedException {
    Thread conductor = thread("conductor", this::play);
    conductor.start();
    conductor.join(Stage.PATIENCE.toMillis());
    if (!conductor.isAlive()) {
      return;
    }
    StringBuilder state = new StringBuilder("hang: not over after " + Stage.PATIENCE + "\n");
    state.append(system.snapshot());
    Thread.getAllStackTraces()
        .forEach(
            (thread, stack) -> {
              state.append('\n').append(thread.getName());
              Stream.of(stack).forEach(frame -> state.append("\n\tat ").append(frame));
            });
    ledger.fault(state.toString());
  }

  private Thread thread(String name, Runnable body) {
    Thread thread = new Thread(body, name);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler(
        (unused, e) -> ledger.fault(name + ": " + Throwables.getStackTraceAsString(e)));
    return thread;
  }

  private void play() {
    int count = random.nextInt(plan.rough() ? 1 : 4, 13);
    plantTree(count);
    for (int i = random.nextInt(1, 9); i > 0; i--) {
      String name = "customer-" + i;
      customers.add(thread(name, new Customer(plan, ledger, outbox(name, count), () -> closing)));
    }
    customers.forEach(Thread::start);
    long end =
        System.nanoTime()
            + random.nextLong(TimeUnit.MILLISECONDS.toNanos(plan.rough() ? 100 : 400));
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(5)));
      disturb();
    }
    closing = true;
    if (plan.deadlines()) {
      system.shutdown(deadline());
    } else {
      system.close();
    }
    customers.forEach(Uninterruptibles::joinUninterruptibly);
    audit();
  }

  private void plantTree(int count) {
    Supervisor top = Supervisor.create(system, "top", Policy.oneForOne().withUnlimitedRestarts());
    Supervisor group = top;
    for (int i = 0; i < count; i++) {
      if (random.nextInt(3) == 0) {
        group =
            Supervisor.create(
                random.nextBoolean() ? top : group, "group-" + i, plan.policy(random));
      }
      String name = "actor-" + i;
      Courier courier = new Courier(name, plan, ledger, outbox(name, count));
      couriers.add(courier);
      actors.add(group.spawn(plan.settings(courier.spec(), random)));
    }
  }

  private Outbox outbox(String name, int count) {
    Outbox outbox = new Outbox(name, ledger, actors, count, random.split());
    outboxes.add(outbox);
    return outbox;
  }

  private void disturb() {
    Plan.oneOf(random, customers).interrupt();
    if (random.nextInt(100) == 0) {
      ActorRef<Object> actor = Plan.oneOf(random, actors);
      if (plan.deadlines()) {
        actor.stop(deadline());
      } else {
        actor.stop();
      }
    }
  }

  private Duration deadline() {
    return Duration.ofNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(5)));
  }

  private void audit() {
    findLeakedThreads();
    ledger.findLost();
    outboxes.forEach(Outbox::findPending);
    couriers.forEach(Courier::checkNoInstance);
    Totals totals = system.totals();
    compare(Ledger.Outcome.HANDLED, totals.handled());
    compare(Ledger.Outcome.FAILED, totals.failed());
    compare(Ledger.Outcome.DEAD_LETTERED, totals.deadLettered());
  }

  private void findLeakedThreads() {
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (thread.getName().startsWith(SYSTEM + "-")) {
        Uninterruptibles.joinUninterruptibly(thread, Stage.PATIENCE.dividedBy(6));
        if (thread.isAlive()) {
          ledger.fault("leak: " + thread.getName() + " " + List.of(thread.getStackTrace()));
        }
      }
    }
  }

  private void compare(Ledger.Outcome outcome, long counted) {
    long seen = ledger.counter(outcome).sum();
    if (seen != counted) {
      ledger.fault("totals: " + seen + " were " + outcome + ", but the system counts " + counted);
    }
  }

  private final class Witness implements Listener {
    @Override
    public void onFailure(Failure failure) {
      // A supervisor's failure repeats a child's crash.
      if (failure.path().contains("/actor-")) {
        crashes.increment();
      }
      if (!failure.willRetry() && failure.message().orElse(null) instanceof Parcel parcel) {
        parcel.settle(Ledger.Outcome.FAILED);
      }
    }

    @Override
    public void onDeadLetter(DeadLetter letter) {
      if (letter.message() instanceof Parcel parcel) {
        parcel.settle(Ledger.Outcome.DEAD_LETTERED);
      } else {
        ledger.fault("stray: a dead letter that nobody sent, " + letter.message());
      }
    }

    @Override
    public void onStall(Stall stall) {
      if (stall.kind() == Stall.Kind.ABANDONED) {
        ledger.fault("hang: " + stall + " " + stall.stack());
      }
    }
  }
}
