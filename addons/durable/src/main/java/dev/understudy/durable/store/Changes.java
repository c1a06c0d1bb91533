package dev.understudy.durable.store;

import dev.understudy.durable.format.Answers;
import dev.understudy.durable.format.Micros;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What some turns of one key have done, to be written in one transaction. Not thread-safe. */
public final class Changes {
  /** A timer that is due after a delay, or at a time. */
  @SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
  public record Timer(boolean isDelay, long micros, byte[] body) {}

  /** What an asker is told. */
  @SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
  public record Answer(long asker, long ask, byte[] body) {}

  /** A message that has had its last attempt. */
  public record Dead(Mail mail, String messageId, int attempts, String error) {}

  final String kind;
  final String key;
  final int shard;
  final List<Mail> taken = new ArrayList<>();
  final List<Letter> sends = new ArrayList<>();
  final List<Answer> answers = new ArrayList<>();
  final Map<String, byte[]> receipts = new HashMap<>();
  final Map<String, Optional<Timer>> timers = new LinkedHashMap<>(); // empty for one that goes
  byte @Nullable [] state; // null if it is unchanged, or deleted
  boolean isDeleted; // the stored state and timers go, before those above are written
  @Nullable Dead dead;
  @Nullable Trouble trouble;
  boolean endsTrouble;
  private long bytes;

  public Changes(String kind, String key, int shard) {
    this.kind = kind;
    this.key = key;
    this.shard = shard;
  }

  /** Takes a message without a turn. */
  public void drop(Mail mail, byte[] answer) {
    taken.add(mail);
    if (mail.asker() != 0) {
      answers.add(new Answer(mail.asker(), mail.ask(), answer));
      bytes += answer.length;
    }
  }

  /** Takes a message that is done with. Call it before the turn's own timers are added. */
  public void take(Mail mail, byte[] answer) {
    drop(mail, answer);
    if (mail.timer() != null) {
      timers.put(mail.timer(), Optional.empty());
    } else if (mail.messageId() != null) {
      receipts.put(mail.messageId(), answer);
      bytes += answer.length;
    }
  }

  public void bury(Dead letter) {
    take(letter.mail(), Answers.failure("it is a dead letter after " + letter.error()));
    dead = letter;
  }

  public void send(Letter letter) {
    sends.add(letter);
    bytes += letter.body().length + 100;
  }

  public void setTimer(String name, Optional<Timer> timer) {
    timers.put(name, timer);
    bytes += timer.map(set -> set.body().length).orElse(0) + 100;
  }

  public void setState(byte[] body) {
    state = body;
  }

  public void delete() {
    isDeleted = true;
    state = null;
    timers.clear();
  }

  public void setTrouble(Trouble next) {
    trouble = next;
  }

  /** Removes the stored trouble, unless another is set. */
  public void endTrouble() {
    endsTrouble = true;
  }

  /** Returns the answer to an earlier message with the same id, stored or among these turns. */
  public byte @Nullable [] earlierAnswer(Mail mail) {
    return mail.earlier() != null || mail.timer() != null
        ? mail.earlier()
        : receipts.get(mail.messageId());
  }

  /** Returns whether the message is from a timer that was cancelled or replaced after it fired. */
  public boolean isCancelled(Mail mail) {
    return mail.timer() != null
        && (mail.isCancelled() || isDeleted || timers.containsKey(mail.timer()));
  }

  public Changes copy() {
    Changes copy = new Changes(kind, key, shard);
    copy.taken.addAll(taken);
    copy.sends.addAll(sends);
    copy.answers.addAll(answers);
    copy.receipts.putAll(receipts);
    copy.timers.putAll(timers);
    copy.state = state;
    copy.isDeleted = isDeleted;
    copy.dead = dead;
    copy.trouble = trouble;
    copy.endsTrouble = endsTrouble;
    copy.bytes = bytes;
    return copy;
  }

  /** Returns what the stored state is once these changes have been made to this one. */
  public byte @Nullable [] stateAfter(byte @Nullable [] before) {
    return state != null || isDeleted ? state : before;
  }

  public boolean isEmpty() {
    return taken.isEmpty() && trouble == null && !endsTrouble;
  }

  /** Returns how many messages are taken. */
  public int size() {
    return taken.size();
  }

  /** Returns roughly how much memory it holds. */
  public long bytes() {
    return bytes + (state == null ? 0 : state.length);
  }

  public List<Letter> sends() {
    return sends;
  }

  public List<Answer> answers() {
    return answers;
  }

  public @Nullable Trouble trouble() {
    return trouble;
  }

  /** Returns the least time until one of its timers may be due. */
  public long nextTimer() {
    long next = Micros.NEVER;
    for (Optional<Timer> timer : timers.values()) {
      if (timer.isPresent()) {
        next = Math.min(next, timer.get().isDelay() ? timer.get().micros() : 0);
      }
    }
    return next;
  }
}
