package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Sets;
import dev.understudy.actor.ActorRef;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Sends once the calling thread's transaction has committed, so that the actor finds what was
 * written. Needs {@code spring-tx}. The message waits in memory: a JVM that dies right after the
 * commit loses it.
 */
public final class AfterCommit {
  private static final Logger log = LoggerFactory.getLogger(AfterCommit.class);

  private AfterCommit() {}

  /**
   * Tells the actor after the commit, in the order of these calls, or now if there is no
   * transaction. After a rollback, also one to an earlier savepoint, nothing is sent. The send is a
   * plain {@link ActorRef#tell} on the committing thread, and what it throws is logged.
   */
  public static <M> void tell(ActorRef<M> actor, M message) {
    checkNotNull(actor, "actor must not be null");
    checkNotNull(message, "a message must not be null");
    if (TransactionSynchronizationManager.isSynchronizationActive()
        && TransactionSynchronizationManager.isActualTransactionActive()) {
      TransactionSynchronizationManager.registerSynchronization(new Send<>(actor, message));
    } else {
      actor.tell(message);
    }
  }

  /** Confined to the transaction's thread. */
  private static final class Send<M> implements TransactionSynchronization {
    private final ActorRef<M> actor;
    private final M message;
    private final Set<Object> laterSavepoints = Sets.newIdentityHashSet();
    private boolean undone;

    Send(ActorRef<M> actor, M message) {
      this.actor = actor;
      this.message = message;
    }

    @Override
    public void savepoint(Object savepoint) {
      laterSavepoints.add(savepoint);
    }

    @Override
    public void savepointRollback(Object savepoint) {
      undone |= !laterSavepoints.contains(savepoint);
    }

    // Not afterCommit, which is skipped if an earlier one throws or if this was registered in one.
    @Override
    public void afterCompletion(int status) {
      if (status == STATUS_COMMITTED && !undone) {
        actor.tell(message);
      } else if (status == STATUS_UNKNOWN && !undone) {
        log.warn(
            "A {} for {} was not sent, because it is unknown whether its transaction committed",
            message.getClass().getName(),
            actor.path());
      }
    }
  }
}
