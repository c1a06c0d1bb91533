package dev.understudy.durable.host;

import dev.understudy.durable.DurableException;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.store.Mail;
import dev.understudy.durable.store.Trouble;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Finds a message that kills its JVM. For a while after a shard is taken from a dead host, each run
 * waits for a committed mark. Under a mark that a dead host left, messages run one at a time, each
 * with a mark of its own. After the second such death they also run apart from each other, so that
 * the third can be laid on one message, whose key is parked. One for a host; confined to the
 * engine.
 */
public final class Suspects {
  private static final int DEATHS_TO_RUN_ALONE = 2;
  private static final int DEATHS_TO_PARK = 3;

  /** What is to be done with a run. */
  enum Verdict {
    RUN,
    /** Its changes are a mark. */
    COMMIT_FIRST,
    WAIT
  }

  private final long patience;
  private final Deque<Runnable> waiting = new ArrayDeque<>();
  private @Nullable Run alone;
  private long aloneSince;

  /** A suspect that takes longer than {@code patience} keeps the others waiting no more. */
  public Suspects(long patience) {
    this.patience = patience;
  }

  Verdict judge(Run run, boolean isOrphaned, long now) {
    if (run.mail().isEmpty()) {
      return Verdict.RUN;
    }
    Mail head = run.mail().get(0);
    Trouble stored = run.folder().trouble();
    Trouble own = run.troubleOf(head);
    int deaths = own.deaths();
    if (stored != null && stored.markedBy() != 0 && stored.markedBy() != run.host()) {
      run.entry().suspectUpTo = stored.message();
      deaths++;
    }
    if (head.id() <= run.entry().suspectUpTo) {
      deaths = Math.max(deaths, 1);
    }
    if (deaths >= DEATHS_TO_PARK) {
      String why = deaths + " hosts in a row died while they handled this key's next message";
      run.changes().setTrouble(own.failed(false, Micros.NEVER, why));
      run.report(new DurableException("the key is parked: " + why), null);
      return Verdict.RUN;
    } else if (deaths >= DEATHS_TO_RUN_ALONE && alone != null) {
      return Verdict.WAIT;
    } else if (deaths > 0) {
      run.markWith(own.marked(run.host(), deaths));
      if (deaths >= DEATHS_TO_RUN_ALONE) {
        alone = run;
        aloneSince = now;
      }
    } else if (isOrphaned) {
      run.markWith(run.troubleOf(run.mail().get(run.mail().size() - 1)).marked(run.host(), 0));
    } else {
      return Verdict.RUN;
    }
    return Verdict.COMMIT_FIRST;
  }

  void await(Runnable release) {
    waiting.add(release);
  }

  void ended(Run run) {
    if (run == alone) {
      alone = null;
    }
  }

  /** Lets the next suspect be loaded again if its turn has come, and returns when to call again. */
  public long attend(long now) {
    if (now - aloneSince >= patience) {
      alone = null;
    }
    if (alone == null && !waiting.isEmpty()) {
      waiting.remove().run();
    }
    return waiting.isEmpty() ? Micros.NEVER : alone == null ? now : aloneSince + patience;
  }
}
