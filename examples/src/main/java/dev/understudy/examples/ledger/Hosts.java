package dev.understudy.examples.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import dev.understudy.examples.support.Jvms;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The host processes of one run. Each ends when its input does, so none outlives this JVM. */
final class Hosts implements AutoCloseable {
  private final String place;
  private final String run;
  private final List<Process> processes = new ArrayList<>();
  private int started;

  Hosts(String place, String run) {
    this.place = place;
    this.run = run;
  }

  void start() throws IOException {
    Process host = Jvms.start(LedgerHost.class, run);
    processes.add(host);
    // Not as an argument, where every user of the machine could read a password.
    Jvms.tell(host, place);
    System.out.println("host " + ++started + " started, as process " + host.pid());
  }

  /** Kills the oldest, as kill -9 does, and starts another if it was the only one. */
  void killOne() throws IOException {
    Process victim = processes.remove(0);
    victim.destroyForcibly().onExit().join();
    System.out.println("process " + victim.pid() + " killed");
    if (processes.isEmpty()) {
      start();
    }
  }

  /** Waits for each host's next report, and returns the highest tally. */
  long nextTally() throws IOException {
    long tally = 0;
    for (Process host : processes) {
      do {
        Long reported = Longs.tryParse(String.valueOf(host.inputReader(UTF_8).readLine()));
        if (reported == null) {
          throw new IOException("process " + host.pid() + " ended before the payments were made");
        }
        tally = Math.max(tally, reported);
      } while (host.inputReader(UTF_8).ready());
    }
    return tally;
  }

  @Override
  public void close() {
    Jvms.end(processes);
  }
}
