package dev.understudy.durable.host;

import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Folder;
import dev.understudy.durable.store.Mail;
import dev.understudy.durable.store.Trouble;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some messages of one key, on their way from the engine to the key's actor and back. A key has at
 * most one run, which lasts until its changes have committed or been dropped, so each starts from
 * committed state. It belongs to one thread at a time, and passes through a mailbox and a queue.
 */
public final class Run {
  private final Hosted hosted;
  private final KeyQueue.Entry entry;
  private final Folder folder;
  private final long host;
  private List<Mail> mail;
  private Changes changes;
  private @Nullable Trouble mark;
  private boolean hadTransaction;
  private boolean isCommitted;
  private boolean isToBeRedone;
  private @Nullable Throwable failure;
  private @Nullable Object failedMessage;

  Run(Hosted hosted, KeyQueue.Entry entry, Folder folder, long host) {
    this.hosted = hosted;
    this.entry = entry;
    this.folder = folder;
    this.host = host;
    this.mail = folder.mail();
    this.changes = new Changes(hosted.name(), entry.key, entry.shard);
  }

  public Hosted hosted() {
    return hosted;
  }

  /** Returns the host that loaded it, and alone may commit it. */
  public long host() {
    return host;
  }

  /** Returns what is to be committed: the mark before it has run, and then its results. */
  public Changes changes() {
    return changes;
  }

  /** Returns whether the key's actor has committed it, with a handler's own SQL. */
  public boolean isCommitted() {
    return isCommitted;
  }

  String key() {
    return entry.key;
  }

  /** Returns whether a handler has asked for a transaction of its own. */
  public boolean hadTransaction() {
    return hadTransaction;
  }

  void usesTransaction() {
    hadTransaction = true;
  }

  KeyQueue.Entry entry() {
    return entry;
  }

  Folder folder() {
    return folder;
  }

  List<Mail> mail() {
    return mail;
  }

  /** Returns what has happened to this message before. */
  Trouble troubleOf(Mail message) {
    Trouble stored = folder.trouble();
    return stored != null && stored.message() == message.id() ? stored : Trouble.none(message.id());
  }

  /** Has it wait for this mark to commit, and take only as many messages as that covers. */
  void markWith(Trouble next) {
    mark = next;
    mail = mail.stream().filter(each -> each.id() <= next.message()).toList();
    changes.setTrouble(next);
  }

  /** Returns whether its changes are a mark, after whose commit it has yet to run. */
  boolean awaitsMark() {
    return mark != null && mark.equals(changes.trouble());
  }

  /** Begins its results. Until a turn is taken they leave the key as it was, but unmarked. */
  void begin() {
    if (failure != null) {
      return; // its key is being parked, which its actor only reports
    }
    changes = new Changes(hosted.name(), entry.key, entry.shard);
    if (mark != null) {
      changes.setTrouble(mark.unmarked());
    }
  }

  /** Runs the handler, in the key's actor. */
  void execute() {
    if (failure == null && hosted.mayRun(entry.shard)) {
      changes = new Changes(hosted.name(), entry.key, entry.shard);
      if (mark != null || folder.trouble() != null) {
        changes.endTrouble();
      }
      new Turns<>(hosted.behavior(), this).takeAll(mail);
    }
  }

  void committed(Changes all) {
    changes = all;
    isCommitted = true;
  }

  /** Drops its results, for a reason that is not the message's fault. */
  void redo() {
    changes = new Changes(hosted.name(), entry.key, entry.shard);
    isToBeRedone = true;
  }

  boolean isToBeRedone() {
    return isToBeRedone;
  }

  void report(Throwable cause, @Nullable Object message) {
    failure = cause;
    failedMessage = message;
  }

  @Nullable Throwable failure() {
    return failure;
  }

  @Nullable Object failedMessage() {
    return failedMessage;
  }

  @Override
  public String toString() {
    return "stored mail of " + hosted.name() + "/" + entry.key;
  }
}
