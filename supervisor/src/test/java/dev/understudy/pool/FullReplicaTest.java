package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.collect.Lists;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.event.DeadLetter;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.PoolTest.Step;
import dev.understudy.runtime.send.Sending;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Scatters to two workers with mailboxes of one, of which the first is held and full. */
class FullReplicaTest {
  private static final Duration HOUR = Duration.ofHours(1);

  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private final List<String> served = new CopyOnWriteArrayList<>();
  private final Step serve = context -> served.add(context.self().path());
  private final Pool<Step> pool =
      Pool.create(
          rig.system(),
          PoolTest.WORKER.withCapacity(1).withLane(Lane.blocking()),
          2,
          Routing.broadcast());

  private Step request(Reply<String> reply) {
    return context -> {
      serve.take(context);
      reply.complete(context.self().path());
    };
  }

  private void fill(int worker, Hold with) {
    pool.workers().get(worker).tell(context -> with.run());
    with.awaitArrivals(1);
    pool.workers().get(worker).tell(context -> {});
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theWorkerWithRoomIsServedWhileTheSenderWaitsForTheOther(boolean tells) throws Exception {
    fill(0, hold);
    Hold.Caller<Object> sender =
        Hold.parkedIn(() -> tells ? pool.tell(serve) : pool.askAll(this::request, HOUR).join());
    Rig.until(() -> served.equals(List.of("/crew/crew-2")));
    hold.release();
    assertEquals(tells ? true : List.of("/crew/crew-1", "/crew/crew-2"), sender.get());
    rig.assertLedger(4);
  }

  @Test
  void askFirstIsAnsweredAndTheFullWorkerStillGetsItsCopy() {
    fill(0, hold);
    assertEquals("/crew/crew-2", pool.askFirst(this::request, HOUR).join());
    hold.release();
    rig.assertLedger(4);
    assertEquals(List.of("/crew/crew-2", "/crew/crew-1"), served);
  }

  @Test
  void aStuckWorkersMailboxStaysBoundedAndItsCopiesAreReported() {
    fill(0, hold);
    for (int i = 0; i < 100; i++) {
      assertEquals("/crew/crew-2", pool.ask(this::request, HOUR).join());
    }
    assertEquals(
        Collections.nCopies(99, DeadLetter.Reason.FULL),
        Lists.transform(rig.events.deadLetters(), DeadLetter::reason));
    hold.release();
    rig.assertLedger(202);
  }

  @Test
  void aHandlerIsNotPausedByAStuckWorker() {
    fill(0, hold);
    ActorRef<Step> asker = rig.system().spawn(PoolTest.WORKER.withName("asker"));
    for (int i = 0; i < 5; i++) {
      CompletableFuture<String> answer =
          asker.ask(
              reply -> context -> reply.complete(pool.askFirst(this::request, HOUR).join()), HOUR);
      assertEquals("/crew/crew-2", answer.join());
    }
    hold.release();
    rig.assertLedger(17);
  }

  @Test
  void whenAllAreFullTheFirstToComeFreeAnswers() {
    Hold brief = new Hold();
    fill(0, hold);
    fill(1, brief);
    CompletableFuture<String> answer = pool.askFirst(this::request, HOUR);
    brief.release();
    assertEquals("/crew/crew-2", answer.join());
    hold.release();
    rig.assertLedger(6);
  }

  @Test
  void whenNoWorkerTakesACopyTheSenderWaitsAndNothingIsLost() throws Exception {
    Hold other = new Hold();
    fill(0, hold);
    fill(1, other);
    CompletableFuture<String> first = pool.askFirst(this::request, HOUR);
    Hold.Caller<String> second = Hold.parkedIn(() -> pool.askFirst(this::request, HOUR).join());
    Rig.until(
        () ->
            LockSupport.getBlocker(second.thread) != null
                && Arrays.stream(second.thread.getStackTrace())
                    .anyMatch(frame -> frame.getClassName().equals(Sending.class.getName())));
    hold.release();
    other.release();
    first.join();
    second.get();
    rig.assertLedger(8);
    assertEquals(4, served.size());
  }
}
