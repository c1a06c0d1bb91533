package dev.understudy.runtime.ask;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.AskException;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.api.ApiAccess;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.message.StackCheck;
import dev.understudy.runtime.report.Subject;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.Sending;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Waits;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request in a mailbox, with the future of its reply and the alarm for its timeout. */
public final class Ask<R extends @Nullable Object> extends Envelope {
  private final Subject asked;
  private final Answer<R> answer;
  private final Object message;

  private Ask(Subject asked, Answer<R> answer, Object message) {
    this.asked = asked;
    this.answer = answer;
    this.message = message;
  }

  /**
   * Sends a request, and returns the future of its reply.
   *
   * @param paced false if the caller has {@linkplain #pace paced} itself, for several asks at once
   */
  public static <M, R extends @Nullable Object> CompletableFuture<R> send(
      Destination target,
      Function<Reply<R>, ? extends M> request,
      Duration timeout,
      boolean paced) {
    checkNotNull(request, "the request function must not be null");
    long nanos = Durations.nanos(timeout, "an ask's timeout");
    StackCheck.require();
    Services services = target.node().services();
    Answer<R> answer = new Answer<>(target, timeout);
    Ask<R> ask =
        new Ask<>(
            target.subject(),
            answer,
            checkNotNull(request.apply(answer.reply), "the request must not be null"));
    services.capture(ask);
    Propagation propagation = services.propagation();
    if (propagation != null) {
      answer.chainWithin(propagation.contextOf(ask, null));
    }
    if (paced) {
      nanos = pace(services.waits(), nanos);
    }
    SendResult result = target.put(ask, target.capacity());
    // The alarm is set while the actor already works, and before any wait for room.
    long deadline = services.timers().after(nanos);
    if (result != SendResult.CLOSED) {
      answer.expireAt(services.timers(), deadline);
    }
    if (result != SendResult.ACCEPTED) {
      boolean unused = Sending.insist(target, ask, result, deadline);
    }
    return answer;
  }

  /** Slows an asker while many callbacks are pending, and returns what is left of its timeout. */
  public static long pace(Waits waits, long nanos) {
    if (!waits.callbacksAreBehind()) {
      return nanos;
    }
    // Half of the time is left for the answer, which other people's callbacks must not cost.
    long began = waits.timers().now();
    waits.awaitCallbackRoom(waits.timers().after(nanos / 2));
    return Math.max(nanos / 2, nanos - (waits.timers().now() - began));
  }

  /** Returns whether the promise is the future of an ask. */
  public static boolean isAnswer(Promise<?> source) {
    return source instanceof Answer<?>;
  }

  /** Returns whether the promise is the future of an ask that ends by a timeout. */
  public static boolean hasTimeout(Promise<?> source) {
    return source instanceof Answer<?> answer
        && TimeUnit.NANOSECONDS.convert(answer.timeout) != Durations.FOREVER;
  }

  @Override
  public Object message() {
    return message;
  }

  @Override
  public boolean isWithdrawn() {
    return answer.isSettled();
  }

  @Override
  public boolean admit(Participant cell, boolean isRetry) {
    if (answer.isSettled()) {
      asked
          .reporter()
          .deadLetter(
              asked,
              this,
              answer.expired ? DeadLetter.Reason.EXPIRED : DeadLetter.Reason.CANCELLED,
              null);
      return false;
    }
    if (asked != cell) {
      answer.owedBy(cell);
    }
    return true;
  }

  /** Fails the ask as its alarm is about to, so that the caller sees the timeout. */
  @Override
  public void expire() {
    answer.reply.fire();
  }

  @Override
  public void handled() {
    // The reply was kept or forwarded, and anybody may complete it now, unless one was named.
    if (!answer.isSettled() && answer.debtor() == Participant.current()) {
      answer.owedBy(null);
    }
  }

  @Override
  public void lost(String why, @Nullable Throwable cause) {
    if (!answer.isSettled()) {
      answer.fail(answer.failure(why, cause));
    }
  }

  /** The future. It does not refer to the request, which a kept reply would otherwise retain. */
  private static final class Answer<R extends @Nullable Object> extends Promise<R> {
    @SuppressWarnings("UnnecessaryLambda") // compared by identity
    private static final Function<String, RuntimeException> REFUSAL =
        why -> ApiAccess.get().askException("gave up waiting for a stage of an ask: " + why, null);

    @Nullable Subject asked; // dropped once settled; a stale read only names the actor
    final Duration timeout;
    final ReplySide reply = new ReplySide();
    volatile boolean expired;

    Answer(Destination target, Duration timeout) {
      super(target.node().services().waits(), target.participant());
      this.asked = target.subject();
      this.timeout = timeout;
    }

    void expireAt(Timers timers, long deadline) {
      if (!isSettled()) {
        timers.set(reply, deadline);
        // A reply that came meanwhile found no alarm to unset.
        if (isSettled()) {
          reply.unset();
        }
      }
    }

    String whom() {
      Subject node = asked;
      return node == null ? "an actor" : node.briefPath();
    }

    AskException failure(String why, @Nullable Throwable cause) {
      return ApiAccess.get().askException("the ask to " + whom() + " failed: " + why, cause);
    }

    @Override
    protected void onSettled() {
      reply.unset();
      asked = null;
    }

    @Override
    protected RuntimeException onReleased(String why) {
      return ApiAccess.get()
          .askException("gave up waiting for the ask to " + whom() + ": " + why, null);
    }

    @Override
    protected Function<String, RuntimeException> stageRefusal() {
      return REFUSAL;
    }

    /** The replier's side, which is also the alarm. */
    private final class ReplySide extends Alarm implements Reply<R> {
      @Override
      public boolean complete(R value) {
        StackCheck.require();
        return fulfil(value);
      }

      @Override
      public boolean fail(Throwable cause) {
        StackCheck.require();
        return Answer.this.fail(checkNotNull(cause, "the cause must not be null"));
      }

      @Override
      protected void fire() {
        if (!isSettled()) {
          expired = true;
          fail(new TimeoutException(whom() + " did not answer within " + timeout));
        }
      }

      @Override
      protected void orphaned() {
        Subject node = asked;
        if (node != null && fail(failure("the system has ended", null))) {
          node.reporter().unanswered();
        }
      }

      @Override
      public String toString() {
        return "Reply[" + whom() + "]";
      }
    }
  }
}
