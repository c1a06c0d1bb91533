package dev.understudy.examples.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.examples.support.Jvms;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The worker processes. Each ends when its input does, so none outlives this JVM. */
final class WorkerJvms implements AutoCloseable {
  private final List<Process> processes = new ArrayList<>();
  private boolean closed; // guarded by this

  /**
   * Starts them and waits until all are connected. The first is killed in its first job, if asked.
   */
  void start(String url, int count, boolean killOne) throws IOException {
    for (int number = 1; number <= count; number++) {
      Process process =
          Jvms.start(
              ClusterWorker.class,
              Integer.toString(number),
              Boolean.toString(killOne && number == 1));
      processes.add(process);
      // Not as an argument, where every user of the machine could read a password.
      Jvms.tell(process, url);
    }
    for (int i = 0; i < count; i++) {
      if (!says(processes.get(i), ClusterWorker.READY)) {
        throw new IOException("worker " + (i + 1) + " ended before it was ready");
      }
      System.err.println("Worker " + (i + 1) + " is ready, as process " + processes.get(i).pid());
    }
    Jvms.tell(processes.get(0), "start");
    Thread starter = new Thread(() -> startTheRest(killOne), "starter");
    starter.setDaemon(true);
    starter.start();
  }

  /** They hold back until the victim has a job, or they might leave it none. */
  private void startTheRest(boolean killOne) {
    Process first = processes.get(0);
    if (killOne && says(first, ClusterWorker.MID_JOB)) {
      first.destroyForcibly();
      System.out.println("worker 1: killed in the middle of a job");
    }
    processes.stream().skip(1).forEach(process -> Jvms.tell(process, "start"));
  }

  /** Reads the process's output up to the word. False if it ends first. */
  private static boolean says(Process process, String word) {
    try {
      return process.inputReader(UTF_8).lines().anyMatch(word::equals);
    } catch (UncheckedIOException gone) {
      return false;
    }
  }

  /** Runs the action if every worker dies before {@link #close}: a map would wait for ever. */
  void whenAllAreGone(Runnable action) {
    var unused =
        CompletableFuture.allOf(
                processes.stream().map(Process::onExit).toArray(CompletableFuture<?>[]::new))
            .thenRun(() -> unlessClosed(action));
  }

  private synchronized void unlessClosed(Runnable action) {
    if (!closed) {
      System.err.println("Every worker has ended");
      action.run();
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    Jvms.end(processes);
  }
}
