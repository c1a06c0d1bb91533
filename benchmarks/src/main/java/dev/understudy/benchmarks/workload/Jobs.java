package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;

/** One application thread executes tiny jobs. The JDK's pools have unbounded queues. */
public final class Jobs implements Workload {
  private final int jobs;
  private final Executor executor;
  private final Runnable closing;
  private final LongAdder done = new LongAdder();
  private final Result last = new Result();
  private long submitted;

  /** Has one thread a core. */
  public Jobs(Contender contender, int jobs) {
    this.jobs = jobs;
    if (contender == Contender.UNDERSTUDY) {
      SupervisedPool ours = new SupervisedPool();
      executor = ours.pool;
      closing = ours::close;
    } else {
      int cores = Runtime.getRuntime().availableProcessors();
      ExecutorService theirs =
          contender == Contender.THREAD_POOL
              ? Executors.newFixedThreadPool(cores)
              : new ForkJoinPool(cores);
      executor = theirs;
      closing = theirs::shutdown;
    }
  }

  @Override
  public void run() throws InterruptedException {
    Runnable job = done::increment;
    for (int i = 0; i < jobs; i++) {
      executor.execute(job);
    }
    submitted += jobs;
    executor.execute(() -> last.set(jobs));
    last.expect("the last job", jobs);
    // Other workers may still be running earlier jobs.
    long start = System.nanoTime();
    while (done.sum() < submitted && System.nanoTime() - start < Stage.PATIENCE.toNanos()) {
      LockSupport.parkNanos(1);
    }
    Result.check("jobs run", submitted, done.sum());
  }

  @Override
  public void close() {
    closing.run();
  }
}
