package dev.understudy.benchmarks.soak;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.SendResult;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** One sender's routes to all the actors, and its open asks. Confined to that sender. */
final class Outbox {
  // Longer than any episode, so that a timeout does not hide an ask that was forgotten.
  static final Duration FOREVER = Duration.ofHours(1);

  private static final int SWEEP_EVERY = 256;

  private record Question(Parcel parcel, CompletableFuture<Parcel> answer) {}

  final SplittableRandom random;
  private final Ledger ledger;
  private final List<ActorRef<Object>> actors;
  private final List<Route> routes;
  private final List<Question> open = new ArrayList<>();
  private int asked;

  /** Takes a list of actors that is filled before the first send. */
  Outbox(
      String name,
      Ledger ledger,
      List<ActorRef<Object>> actors,
      int count,
      SplittableRandom random) {
    this.random = random;
    this.ledger = ledger;
    this.actors = actors;
    this.routes =
        IntStream.range(0, count).mapToObj(i -> ledger.route(name + " to actor-" + i)).toList();
  }

  /** Returns a random receiver, or -1 if the one drawn can be sent no more. */
  int draw() {
    int receiver = random.nextInt(routes.size());
    return canSend(receiver) ? receiver : -1;
  }

  boolean canSend(int receiver) {
    return !routes.get(receiver).isUsedUp();
  }

  void tell(int receiver, Parcel.Errand errand, int hops) {
    actors.get(receiver).tell(new Parcel(routes.get(receiver), errand, hops));
  }

  /** Offers, waiting for room unless the wait is zero. */
  void offer(int receiver, Parcel.Errand errand, Duration wait) throws InterruptedException {
    ActorRef<Object> actor = actors.get(receiver);
    Parcel parcel = new Parcel(routes.get(receiver), errand, 0);
    boolean accepted = false;
    try {
      accepted =
          (wait.isZero() ? actor.offer(parcel) : actor.offer(parcel, wait)) == SendResult.ACCEPTED;
    } finally {
      if (!accepted) {
        parcel.route.withdraw();
      }
    }
  }

  CompletableFuture<Parcel> ask(int receiver, Parcel.Errand errand, Duration timeout) {
    if (++asked % SWEEP_EVERY == 0) {
      open.removeIf(this::isAnswered);
    }
    Parcel parcel = new Parcel(routes.get(receiver), errand, 0);
    CompletableFuture<Parcel> answer = actors.get(receiver).ask(parcel::answeredAt, timeout);
    open.add(new Question(parcel, answer));
    return answer;
  }

  /** Reports the asks that the end of the system has left open. */
  void findPending() {
    open.removeIf(this::isAnswered);
    for (Question question : open) {
      ledger.fault(
          "pending: the future of ask #" + question.parcel.number + " outlived the system");
    }
  }

  private boolean isAnswered(Question question) {
    CompletableFuture<Parcel> answer = question.answer;
    if (!answer.isDone()) {
      return false;
    }
    if (!answer.isCompletedExceptionally() && !question.parcel.equals(answer.join())) {
      ledger.fault("misdirected: ask #" + question.parcel.number + " got another's answer");
    }
    return true;
  }
}
