package dev.understudy.durable.engine;

import static java.util.Objects.requireNonNull;

import dev.understudy.actor.Reply;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.format.Answers;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.store.Changes;
import dev.understudy.durable.store.Database;
import dev.understudy.durable.store.Link;
import dev.understudy.durable.store.Replies;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The asks of this session that wait for an answer. Any thread adds; the engine does the rest. */
final class Askers {
  /** One ask. */
  static final class Ask<R> {
    final long number;
    private final Class<R> type;
    private final String address;
    volatile @Nullable Reply<R> reply;
    volatile @Nullable Send send;
    volatile @Nullable CompletableFuture<R> future;

    private Ask(long number, Class<R> type, String address) {
      this.number = number;
      this.type = type;
      this.address = address;
    }

    @SuppressWarnings("NullAway") // an ask of Void gets null
    private void answer(byte[] answer) {
      Reply<R> to = requireNonNull(reply);
      try {
        to.complete(Answers.read(answer, type, address));
      } catch (DurableException e) {
        to.fail(e);
      }
    }

    /** Returns whether it has timed out or was cancelled, and if so takes back its letter. */
    private boolean withdrawIfOver() {
      CompletableFuture<R> known = future;
      if (known == null || !known.isDone()) {
        return false;
      }
      requireNonNull(send).claim();
      return true;
    }
  }

  private final AtomicLong numbers = new AtomicLong();
  private final ConcurrentNavigableMap<Long, Ask<?>> waiting = new ConcurrentSkipListMap<>();
  private long purgedAt;

  <R> Ask<R> create(Class<R> type, String address) {
    return new Ask<>(numbers.incrementAndGet(), type, address);
  }

  void add(Ask<?> ask) {
    waiting.put(ask.number, ask);
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void answer(Changes.Answer answer) {
    Ask<?> ask = waiting.remove(answer.ask());
    if (ask != null) {
      ask.answer(answer.body());
    }
  }

  /** Passes on stored answers, and returns whether more may be left. */
  boolean collect(Link link) throws SQLException {
    Map.Entry<Long, Ask<?>> oldest = waiting.firstEntry();
    if (oldest == null) {
      return false;
    }
    List<Changes.Answer> answers =
        link.run(Database.Mode.AUTO, tx -> Replies.read(tx, oldest.getKey()));
    answers.forEach(this::answer);
    if (!answers.isEmpty()) {
      link.run(Database.Mode.TIDY, tx -> Replies.remove(tx, answers));
    }
    return answers.size() == Replies.MOST;
  }

  /**
   * Forgets the asks that nobody waits for, once a second at most, and returns whether it looked.
   */
  boolean purge(long now) {
    if (now - purgedAt < Micros.SECOND) {
      return false;
    }
    purgedAt = now;
    waiting.values().removeIf(Ask::withdrawIfOver);
    return true;
  }

  void failAll(String path) {
    for (Map.Entry<Long, Ask<?>> next; (next = waiting.pollFirstEntry()) != null; ) {
      Ask<?> ask = next.getValue();
      requireNonNull(ask.reply)
          .fail(
              new DurableException(
                  path
                      + " closed before "
                      + ask.address
                      + " answered; it may yet handle the message"));
    }
  }
}
