package dev.understudy.durable.host;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.blocking.Blocking;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.format.Answers;
import dev.understudy.durable.format.Bodies;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Names;
import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Mail;
import dev.understudy.durable.store.Secrets;
import dev.understudy.durable.store.Trouble;
import java.sql.SQLException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes a run's messages through the handler, one turn each, until one of them ends the run. */
final class Turns<M, S> {
  /** So that a slow handler's results commit one by one, and a quick one's together. */
  private static final long SLICE_MILLIS = 20;

  private static final long MOST_BYTES = 4 << 20;
  private static final int QUIET_REDOS = 10;

  private final Behavior<M, S> behavior;
  private final Run run;
  private byte @Nullable [] stored; // the state after the last turn that succeeded
  private @Nullable S state; // the same, once it is decoded

  Turns(Behavior<M, S> behavior, Run run) {
    this.behavior = behavior;
    this.run = run;
    this.stored = run.folder().state();
  }

  void takeAll(List<Mail> all) {
    InstantSource clock = run.hosted().database().settings().clock();
    long began = clock.millis();
    for (Mail mail : all) {
      byte[] earlier = run.changes().earlierAnswer(mail);
      if (earlier != null || run.changes().isCancelled(mail)) {
        run.changes().drop(mail, earlier != null ? earlier : Answers.none());
      } else if (!take(mail)
          || clock.millis() - began >= SLICE_MILLIS
          || run.changes().bytes() >= MOST_BYTES) {
        return;
      }
    }
  }

  /** Returns whether another turn may follow. */
  private boolean take(Mail mail) {
    M message;
    try {
      message = Bodies.decode(behavior.kind().messageCodec(), mail.body(), "the message");
      if (state == null && stored != null) {
        state = Bodies.decode(behavior.kind().stateCodec(), stored, "the state");
      }
    } catch (RuntimeException | Error e) {
      run.report(e, null);
      retryLater(mail, e, false);
      return false;
    }
    try (Turn<M> turn = new Turn<>(run, behavior.kind(), mail)) {
      try {
        return call(turn, message);
      } catch (Throwable thrown) {
        SQLException outage = turn.outage();
        if (outage != null) {
          redo(mail, message, outage);
        } else {
          run.report(thrown, message);
          fail(mail, turn.messageId(), thrown);
        }
        return false;
      } finally {
        Thread.interrupted(); // a flag that a handler leaves is not for the next
      }
    }
  }

  private boolean call(Turn<M> turn, M message) throws Exception {
    S before =
        state != null
            ? state
            : checkNotNull(behavior.initial().apply(run.key()), "the initial state is null");
    S after = behavior.actor().receive(before, message, turn);
    byte[] encoded =
        turn.isDeleted()
            ? null
            : Bodies.encode(
                behavior.kind().stateCodec(), after, "the state that a handler returns");
    SQLException outage = turn.outage();
    if (outage != null) {
      throw outage;
    }
    TurnTransaction transaction = turn.transaction();
    Changes changes = transaction == null ? run.changes() : run.changes().copy();
    turn.applyTo(changes);
    if (encoded != null && !Arrays.equals(encoded, stored)) {
      changes.setState(encoded);
    }
    if (transaction != null) {
      if (Blocking.call(() -> transaction.commit(run.host(), changes))) {
        run.committed(changes);
      } else {
        run.redo(); // another host has taken the key over
      }
      return false;
    }
    stored = encoded;
    state = encoded == null ? null : after;
    return true;
  }

  /** What keeps failing is no outage, so it comes to show as a stuck key, and backs off. */
  private void redo(Mail mail, M message, SQLException cause) {
    Trouble before = run.troubleOf(mail);
    if (run.entry().redos < QUIET_REDOS && before.failures() == before.attempts()) {
      run.redo();
      return;
    }
    DurableException failure =
        Secrets.failure(
            "the turn is repeated, using up no attempts, because its transaction keeps failing",
            cause);
    run.report(failure, message);
    retryLater(mail, failure, false);
  }

  private void fail(Mail mail, String messageId, Throwable cause) {
    Trouble before = run.troubleOf(mail);
    if (isInterrupt(cause) && run.hosted().isDraining()) {
      retryLater(mail, cause, false); // a shutdown's deadline is not the message's fault
    } else if (before.attempts() + 1 < behavior.retries().attempts()) {
      retryLater(mail, cause, true);
    } else if (behavior.retries().parks()) {
      run.changes().setTrouble(before.failed(true, Micros.NEVER, Names.error(cause)));
    } else {
      run.changes()
          .bury(new Changes.Dead(mail, messageId, before.attempts() + 1, Names.error(cause)));
    }
  }

  private static boolean isInterrupt(Throwable failure) {
    return failure instanceof InterruptedException
        || failure.getCause() instanceof InterruptedException
        || Thread.currentThread().isInterrupted();
  }

  private void retryLater(Mail mail, Throwable cause, boolean usesAttempt) {
    Trouble before = run.troubleOf(mail);
    long delay = behavior.retries().delay(run.key(), before.failures());
    run.changes().setTrouble(before.failed(usesAttempt, delay, Names.error(cause)));
  }
}
