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
import java.util.function.Function;

/** The life of one actor system: a random tree, a storm of messages, a shutdown and an audit. */
final class Episode {
  private static final String SYSTEM = "soaked";

  final Ledger ledger = new Ledger();
  final LongAdder crashes = new LongAdder();
  final LongAdder actsFinished = new LongAdder();

  private final Plan plan;
  private final SplittableRandom random;
  private final List<Function<Scene, Act>> settings;
  private final ActorSystem system;
  private final Scene scene;
  private final Thread conductor = thread("conductor", this::play);
  private final List<ActorRef<Object>> actors = new ArrayList<>();
  private final List<Courier> couriers = new ArrayList<>();
  private final List<Outbox> outboxes = new ArrayList<>();
  private final List<Thread> customers = new ArrayList<>();
  private final LongAdder jobsFailed = new LongAdder();
  private final LongAdder jobsDropped = new LongAdder();
  private final LongAdder pipesLeftOpen = new LongAdder();
  private volatile boolean closing;

  Episode(Plan plan) {
    this(plan, plan.shapes().stream().<Function<Scene, Act>>map(shape -> shape::setUp).toList());
  }

  /** Takes the settings to use in place of those of the plan's shapes. */
  Episode(Plan plan, List<Function<Scene, Act>> settings) {
    this.plan = plan;
    this.settings = settings;
    this.random = new SplittableRandom(plan.seed()).split();
    this.system = plan.system(random).name(SYSTEM).daemon(true).listener(new Witness()).build();
    this.scene = new Scene(system, ledger, random.split());
  }

  /** Runs the episode. To outlast the limit is a hang, which is a fault. */
  void run(Duration limit) throws InterruptedException {
    start();
    await(limit);
  }

  void start() {
    conductor.start();
  }

  void await(Duration limit) throws InterruptedException {
    Watchdog.watch(conductor, limit, plan, system, ledger);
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
    plantTree(count, setScene());
    for (int i = random.nextInt(1, 9); i > 0; i--) {
      String name = "customer-" + i;
      customers.add(thread(name, new Customer(plan, ledger, outbox(name, count), () -> closing)));
    }
    customers.forEach(Thread::start);
    long longestMillis = plan.rough() && plan.shapes().isEmpty() ? 100 : 400;
    long end = System.nanoTime() + random.nextLong(TimeUnit.MILLISECONDS.toNanos(longestMillis));
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(5)));
      disturb();
    }
    closing = true;
    if (plan.deadlines()) {
      system.shutdown(deadline());
    } else {
      system.close();
      scene.findPending();
    }
    customers.forEach(Uninterruptibles::joinUninterruptibly);
    audit();
  }

  /** Returns an act that is one of the episode's, drawn anew each time. */
  private Act setScene() {
    List<Act> acts = settings.stream().map(setting -> setting.apply(scene)).toList();
    return (context, own) -> {
      Plan.oneOf(own, acts).perform(context, own);
      actsFinished.increment();
    };
  }

  private void plantTree(int count, Act act) {
    Supervisor top = Supervisor.create(system, "top", Policy.oneForOne().withUnlimitedRestarts());
    Supervisor group = top;
    for (int i = 0; i < count; i++) {
      if (random.nextInt(3) == 0) {
        group =
            Supervisor.create(
                random.nextBoolean() ? top : group, "group-" + i, plan.policy(random));
      }
      String name = "actor-" + i;
      Courier courier = new Courier(name, plan, ledger, outbox(name, count), act);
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
    if (random.nextInt(200) == 0) {
      scene.stopAHelper(random);
    }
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
    scene.strike();
    findLeakedThreads();
    scene.findPending();
    scene.post.settleOpenPipes(pipesLeftOpen.sum());
    ledger.findLost();
    outboxes.forEach(Outbox::findPending);
    couriers.forEach(Courier::checkNoInstance);
    Totals totals = system.totals();
    long handled = ledger.counter(Ledger.Outcome.HANDLED).sum();
    compare(
        Ledger.Outcome.HANDLED,
        scene.hasJobs() ? Math.min(handled, totals.handled()) : totals.handled());
    compare(Ledger.Outcome.FAILED, totals.failed() - jobsFailed.sum());
    compare(Ledger.Outcome.DEAD_LETTERED, totals.deadLettered() - jobsDropped.sum());
  }

  private void findLeakedThreads() {
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (thread.getName().startsWith(SYSTEM + "-")) {
        Uninterruptibles.joinUninterruptibly(thread, Stage.PATIENCE.dividedBy(6));
        if (thread.isAlive()) {
          ledger.grave("leak: " + thread.getName() + " " + List.of(thread.getStackTrace()));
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
      Object message = failure.willRetry() ? null : failure.message().orElse(null);
      if (message instanceof Parcel parcel) {
        parcel.settle(Ledger.Outcome.FAILED);
      } else if (message instanceof Runnable) {
        jobsFailed.increment();
      }
    }

    @Override
    public void onDeadLetter(DeadLetter letter) {
      if (letter.message() instanceof Parcel parcel) {
        parcel.settle(Ledger.Outcome.DEAD_LETTERED);
      } else if (letter.wasPending()) {
        pipesLeftOpen.increment();
      } else if (letter.message() instanceof Runnable && scene.hasJobs()) {
        jobsDropped.increment();
      } else {
        ledger.fault("stray: a dead letter that nobody sent, " + letter.message());
      }
    }

    @Override
    public void onStall(Stall stall) {
      if (stall.kind() == Stall.Kind.ABANDONED) {
        ledger.grave("abandoned: " + stall + " " + stall.stack());
      }
    }
  }
}
