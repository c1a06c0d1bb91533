package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;

/**
 * An actor that keeps what it is sent, for a test to take in the order of arrival. Its mailbox is
 * never full. Expectations wait and fail as {@link TestKit} describes; each message is taken once.
 * A message whose send has returned has arrived, however busy the other actors are. Any thread may
 * send to it, and one at a time may expect.
 *
 * @param <M> the type of the messages
 */
public final class Probe<M> {
  private static final int REMEMBERED = 10;

  private final TestKit kit;
  private final Pace pace;
  private final Queue<M> arrived = new ConcurrentLinkedQueue<>();
  private final Deque<M> taken = new ArrayDeque<>();
  private final ActorRef<M> ref;

  Probe(TestKit kit, Pace pace, Parent parent) {
    this.kit = kit;
    this.pace = pace;
    Queue<M> queue = arrived;
    Actor<M> keeper = (message, context) -> queue.add(message);
    ref =
        parent.spawn(
            ActorSpec.<M>of(() -> keeper)
                .withCapacity(Integer.MAX_VALUE)
                .withLane(pace.probeLane()));
  }

  /** Returns the reference to give to the actors under test. */
  public ActorRef<M> ref() {
    return ref;
  }

  /** Waits for the next message and returns it. */
  public M next() {
    return next("a message", kit.timeout());
  }

  /** As {@link #next()}, waiting at most for the given time. */
  public M next(Duration timeout) {
    return next("a message", Durations.nanos(timeout, "the timeout"));
  }

  /** Waits for the next message, which must be of the type, and returns it. */
  public <T extends M> T next(Class<T> type) {
    String what = "a " + checkNotNull(type, "the type must not be null").getName();
    return type.cast(match(what, type::isInstance));
  }

  /** Waits for the next messages, which must equal these, in this order. */
  @SafeVarargs
  public final void expect(M first, M... rest) {
    expectOne(first);
    for (M message : rest) {
      expectOne(message);
    }
  }

  private void expectOne(M expected) {
    checkNotNull(expected, "a message is never null");
    M unused = match(Text.typed(expected), message -> Objects.deepEquals(expected, message));
  }

  /**
   * Checks that no message is waiting and that none arrives for the given time, all of which
   * passes. In a simulation, zero checks all that can happen without the clock moving.
   */
  public void expectNoMessage(Duration time) {
    long nanos = Durations.nanos(time, "the time");
    if (awaitMail(nanos)) {
      throw unmet(
          "no message for " + Text.time(nanos) + ", but got " + Text.typed(arrived.element()));
    }
  }

  /** Waits until the actor or pool has ended for good, which a restart is not, and returns why. */
  public Exit expectTermination(ActorRef<?> actor) {
    CompletableFuture<Exit> end = checkNotNull(actor, "the actor must not be null").termination();
    long nanos = kit.timeout();
    if (!pace.await(end::isDone, nanos)) {
      throw unmet(
          String.format(
              "%s to end within %s, but the tree is\n%s",
              actor.path(), Text.time(nanos), kit.system().snapshot()));
    }
    return end.join();
  }

  /** Takes the messages that have been sent so far. It waits for no other actor, and runs none. */
  public List<M> drain() {
    pace.catchUp(ref);
    List<M> messages = new ArrayList<>();
    for (int left = arrived.size(); left > 0; left--) {
      messages.add(take());
    }
    return List.copyOf(messages);
  }

  private M match(String what, Predicate<M> test) {
    M message = peek(what, kit.timeout());
    if (!test.test(message)) {
      throw unmet(what + ", but got " + Text.typed(message));
    }
    return take();
  }

  private M next(String what, long nanos) {
    M unused = peek(what, nanos);
    return take();
  }

  private M peek(String what, long nanos) {
    if (!awaitMail(nanos)) {
      throw unmet(what + " within " + Text.time(nanos) + ", but nothing arrived");
    }
    return arrived.element();
  }

  private boolean awaitMail(long nanos) {
    return pace.awaitMail(ref, () -> !arrived.isEmpty(), nanos);
  }

  private M take() {
    M message = arrived.remove();
    if (taken.size() == REMEMBERED) {
      taken.removeFirst();
    }
    taken.add(message);
    return message;
  }

  private AssertionError unmet(String expectation) {
    return kit.unmet(
        ref.path()
            + " expected "
            + expectation
            + Text.list("Last taken", List.copyOf(taken), Text::value)
            + Text.list("Waiting", List.copyOf(arrived), Text::value));
  }
}
