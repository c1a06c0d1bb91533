package dev.understudy.examples.worker;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Ledger;
import dev.understudy.examples.support.StopSignal;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.support.Values;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Two teams of workers, each under a supervisor. A crash costs the job in hand, and no other. */
@Command(
    name = "worker",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "A supervisor tree works through jobs, of which some crash their worker.",
      "It ends with the tree and the ledger, also after Ctrl-C."
    })
public final class WorkerDemo implements Callable<Integer> {
  @Option(
      names = "--jobs",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "How many jobs to send. Each takes 2 ms.")
  int jobs = 1_000;

  @Option(
      names = "--workers",
      paramLabel = "N",
      converter = Values.Workers.class,
      description = "How many workers share them.")
  int workers = 4;

  @Option(
      names = "--crash-rate",
      paramLabel = "SHARE",
      converter = Values.Share.class,
      description = "The share of jobs that throw, from 0 to 1.")
  double crashRate = 0.01;

  @Option(names = "--seed", paramLabel = "N", description = "Picks the jobs that throw.")
  long seed = 1;

  @Mixin ConsoleOption console = new ConsoleOption();

  private record Job(int number, boolean poisoned) {}

  private static final class Worker implements Actor<Job> {
    @Override
    public void receive(Job job, Context<Job> context) throws InterruptedException {
      Thread.sleep(2); // stands for a call to a database
      if (job.poisoned()) {
        throw new IllegalStateException("job " + job.number() + " is poisoned");
      }
    }
  }

  @Override
  public Integer call() throws InterruptedException {
    Terminal.muteEventLog();
    Ledger ledger = new Ledger();
    try (StopSignal stop = StopSignal.listen()) {
      ActorSystem system = ActorSystem.builder().listener(new Commentary()).build();
      try (system) {
        console.show(system);
        List<ActorRef<Job>> crew = hire(system);
        SplittableRandom random = new SplittableRandom(seed);
        for (int i = 0; i < jobs && !stop.isRequested(); i++) {
          // Waits while that worker's mailbox is full.
          ledger.tell(crew.get(i % workers), new Job(i + 1, random.nextDouble() < crashRate));
        }
        system.awaitIdle(Duration.ofSeconds(20)); // Closing would drain too, but leave no tree.
        System.out.println("\n" + system.snapshot());
      }
      return ledger.report(system.totals());
    }
  }

  private List<ActorRef<Job>> hire(ActorSystem system) {
    Supervisor app = Supervisor.create(system, "app", Policy.oneForOne());
    Policy forgiving = Policy.oneForOne().withUnlimitedRestarts();
    List<Supervisor> teams =
        List.of(
            Supervisor.create(app, "team-a", forgiving),
            Supervisor.create(app, "team-b", forgiving));
    ActorSpec<Job> worker = ActorSpec.of(Worker::new).withCapacity(32).withLane(Lane.blocking());
    List<ActorRef<Job>> crew = new ArrayList<>();
    for (int i = 0; i < workers; i++) {
      crew.add(teams.get(i % 2).start(worker.withName("worker-" + (i + 1))));
    }
    return crew;
  }

  private static final class Commentary implements Listener {
    @Override
    public void onFailure(Failure failure) {
      System.out.println(
          failure.path()
              + " crashed: "
              + failure.cause().getMessage()
              + " -> "
              + failure.decision());
    }

    @Override
    public void onDeadLetter(DeadLetter letter) {
      System.err.println(letter);
    }

    @Override
    public void onStall(Stall stall) {
      System.err.println(stall);
    }
  }
}
