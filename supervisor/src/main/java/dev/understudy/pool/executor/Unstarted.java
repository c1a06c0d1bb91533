package dev.understudy.pool.executor;

import dev.understudy.spi.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** Turns the messages that were taken back from a queue into the work that users submitted. */
public final class Unstarted {
  private Unstarted() {}

  /** Leaves out the parts of maps, whose callers get an exception instead. */
  public static List<Runnable> work(List<Object> messages) {
    List<Runnable> jobs = new ArrayList<>();
    for (Object message : messages) {
      if (message instanceof RankedJob ranked) {
        jobs.add(ranked.job());
      } else if (!(message instanceof Job)) {
        jobs.add((Runnable) message);
      } else if (message instanceof JobFuture<?> job && job.wasSubmitted()) {
        Callable<?> work = job.takeWork();
        if (work != null) {
          jobs.add(new FutureTask<>(work));
        }
      }
    }
    return jobs;
  }
}
