package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.actor.Stage.Errand;
import dev.understudy.blocking.Blocking;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.waiting.Wait;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CyclesTest {
  @RegisterExtension final Stage stage = new Stage();

  private static Step circle(List<Puppet> ring, int hops, CountDownLatch arrived) {
    return context -> {
      if (hops == 0) {
        arrived.countDown();
      } else {
        ring.get(hops % ring.size()).run(circle(ring, hops - 1, arrived));
      }
    };
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 7})
  void ringOfFullMailboxesKeepsMoving(int size) {
    List<Puppet> ring = IntStream.range(0, size).mapToObj(i -> stage.spawn("a" + i, 1)).toList();
    CountDownLatch arrived = new CountDownLatch(size * 4);
    List<Hold> holds = ring.stream().map(Puppet::hold).toList();
    stage
        .spawn("starter")
        .run(
            context -> {
              for (int i = 0; i < size * 4; i++) {
                ring.get(i % size).run(circle(ring, 1_000 + i, arrived));
              }
              holds.forEach(Hold::release);
            });
    Rig.until(() -> arrived.getCount() == 0);
    assertEquals(List.of(), stage.events.deadLetters());
  }

  /** Has each of the two run its query once both are in a handler. */
  private static <T> List<CompletableFuture<T>> together(
      Puppet a, Puppet.Query<T> byA, Puppet b, Puppet.Query<T> byB) {
    CyclicBarrier both = new CyclicBarrier(2);
    Function<Puppet.Query<T>, Puppet.Query<T>> meeting =
        query ->
            context -> {
              Blocking.run(both::await);
              return query.run(context);
            };
    return List.of(a.begin(meeting.apply(byA)), b.begin(meeting.apply(byB)));
  }

  private static Puppet.Query<Object> flood(Puppet target) {
    return context -> upTo(5_000).stream().allMatch(target::tell);
  }

  @Test
  void handlersThatFloodEachOtherBothFinish() throws Exception {
    Puppet a = stage.spawn("a", 1);
    Puppet b = stage.spawn("b", 1);
    for (CompletableFuture<Object> result : together(a, flood(b), b, flood(a))) {
      assertEquals(true, resultOf(result));
    }
    assertEquals(upTo(5_000), a.sync());
    assertEquals(upTo(5_000), b.sync());
  }

  @Test
  void inACycleOfASendAndAnAskTheSenderRunsOn() throws Exception {
    Puppet a = stage.spawn("a", 1);
    Puppet b = stage.spawn("b", 1);
    List<CompletableFuture<Object>> results = together(a, context -> b.ask().get(), b, flood(a));
    assertEquals(Puppet.ANSWER, resultOf(results.get(0)));
    assertEquals(true, resultOf(results.get(1)));
  }

  @Test
  void askToAnActorThatIsPausedOnTheAskerIsAnswered() throws Exception {
    Puppet a = stage.spawn("a", 1);
    Puppet b = stage.spawn("b");
    Hold hold = stage.newHold();
    CompletableFuture<Object> answer =
        a.begin(
            context -> {
              hold.politely();
              return b.ask().get();
            });
    hold.awaitEntered();
    b.run(context -> a.tellAll(upTo(2)));
    b.awaitWaitingOn(a);
    hold.release();
    assertEquals(Puppet.ANSWER, resultOf(answer));
  }

  @Test
  void askThatClosesACycleOfAsksFailsAndNamesBoth() throws Exception {
    Puppet a = stage.spawn("a");
    Puppet b = stage.spawn("b");
    Hold hold = stage.newHold();
    CompletableFuture<Object> second =
        b.begin(
            context -> {
              hold.politely();
              return a.ask().join();
            });
    CompletableFuture<Thread> waiter = new CompletableFuture<>();
    CompletableFuture<Object> first =
        a.begin(
            context -> {
              waiter.complete(Thread.currentThread());
              return b.ask().join();
            });
    Rig.until(() -> LockSupport.getBlocker(resultOf(waiter)) instanceof Wait);
    hold.release();
    assertMentions(failureOf(AskException.class, second), "deadlock", "/b -> /a -> /b");
    assertEquals(Puppet.ANSWER, resultOf(first));
  }

  @Test
  void ofTwoAsksThatCloseACycleTogetherExactlyOneFails() throws Exception {
    Puppet a = stage.spawn("a");
    Puppet b = stage.spawn("b");
    for (int round = 0; round < 300; round++) {
      int answered = 0;
      for (CompletableFuture<Object> result :
          together(a, context -> b.ask().join(), b, context -> a.ask().join())) {
        answered += resultOf(result.handle((value, failure) -> failure == null ? 1 : 0));
      }
      assertEquals(1, answered);
    }
  }

  @Test
  void waitingForOneselfFailsAtOnce() {
    Puppet a = stage.spawn("a");
    assertMentions(
        failureOf(AskException.class, a.begin(context -> a.ask().thenApply(x -> x).join())),
        "/a -> /a");
    assertMentions(
        failureOf(IllegalStateException.class, a.begin(context -> a.ref.termination().join())),
        "/a -> /a");
  }

  @Test
  void chainOfAwaitedAsksIsNoCycle() throws Exception {
    stage.build(builder -> builder.threads(1));
    Puppet last = stage.spawn("last");
    Supplier<Object> chain = () -> last.ask().join();
    for (int i = 0; i < 20; i++) {
      Puppet link = stage.spawn("link-" + i);
      Supplier<Object> rest = chain;
      chain = () -> link.askTo(reply -> context -> reply.complete(rest.get())).join();
    }
    assertEquals(Puppet.ANSWER, resultOf(Errand.start(chain::get)));
  }

  @Test
  void childPausedOnItsRestartingParentStillDrains() throws Exception {
    Puppet parent = Keeper.restarted(stage, spec -> spec.withCapacity(1));
    Puppet child = parent.child("child");
    Hold hold =
        parent.hold(
            held -> {
              held.politely();
              throw new IOException();
            });
    upTo(5).forEach(n -> child.run(context -> parent.tell(n)));
    child.awaitWaitingOn(parent);
    hold.release();
    assertEquals(Exit.Reason.STOPPED, child.exit().reason());
    assertEquals(upTo(5), parent.sync());
  }

  @Test
  void sendThatCannotWaitThrowsAtTheHardLimitAndNamesTheActors() throws Exception {
    stage.build(builder -> builder.hardLimit(10));
    Lane pinned = Lane.pinned(1);
    Puppet full = stage.spawn("full", spec -> spec.withCapacity(2).withLane(pinned));
    full.sync();
    assertMentions(
        failureOf(IllegalStateException.class, stage.spawn("sender", pinned).begin(flood(full))),
        "/sender",
        "/full",
        "10 messages",
        "hardLimit");
    assertEquals(upTo(12), full.sync());
    assertEquals(List.of(Reason.HARD_LIMIT), stage.deadLetterReasons());
  }

  @Test
  void selfSendThrowsAtTheHardLimit() throws Exception {
    stage.build(builder -> builder.hardLimit(10));
    Puppet actor = stage.spawn("actor", 2);
    assertMentions(failureOf(IllegalStateException.class, actor.begin(flood(actor))), "/actor");
    assertEquals(upTo(12), actor.sync());
  }

  @Test
  void ringTooLongForOneCheckKeepsMoving() {
    List<Puppet> ring = IntStream.range(0, 100).mapToObj(i -> stage.spawn("a" + i, 1)).toList();
    CountDownLatch arrived = new CountDownLatch(ring.size() * 3);
    List<Hold> holds = ring.stream().map(Puppet::hold).toList();
    stage
        .spawn("starter")
        .run(
            context -> {
              for (int i = 0; i < ring.size() * 3; i++) {
                ring.get((i + 1) % ring.size()).run(circle(ring, 200 + i, arrived));
              }
              holds.forEach(Hold::release);
            });
    Rig.until(() -> arrived.getCount() == 0);
    assertEquals(List.of(), stage.events.deadLetters());
  }

  @Test
  void cycleLetsRunTheActorThatShrinksTheBacklog() {
    int pages = 500;
    stage.build(builder -> builder.hardLimit(2 * pages));
    Puppet frontier = stage.spawn("frontier", 4);
    Puppet fetcher = stage.spawn("fetcher", 4);
    Set<Integer> seen = new HashSet<>();
    CountDownLatch unfetched = new CountDownLatch(pages);
    AtomicInteger deepest = new AtomicInteger();
    class Link implements Step {
      private final int page;

      Link(int page) {
        this.page = page;
      }

      @Override
      public void run(Context<Object> context) {
        if (seen.add(page)) {
          fetcher.run(this::fetch);
        }
      }

      private void fetch(Context<Object> context) {
        upTo(20).forEach(link -> frontier.run(new Link((page * 20 + (int) link) % pages)));
        deepest.accumulateAndGet(frontier.cell().backlog(), Math::max);
        unfetched.countDown();
      }
    }
    frontier.run(new Link(0));
    Rig.until(() -> unfetched.getCount() == 0);
    assertTrue(deepest.get() <= 4 + 4 * 20, "a few pages' links at a time, got " + deepest);
    assertEquals(List.of(), stage.events.deadLetters());
  }

  @Test
  void cycleAcrossTwoSystemsIsFound() throws Exception {
    try (ActorSystem other = ActorSystem.create()) {
      Puppet a = stage.spawn("a", 1);
      Puppet b = new Puppet(stage, other, "b", spec -> spec.withCapacity(1));
      for (CompletableFuture<Object> result : together(a, flood(b), b, flood(a))) {
        assertEquals(true, resultOf(result));
      }
      assertEquals(Exit.Reason.STOPPED, b.stop().reason());
      stage.countSent(-other.totals().handled());
    }
  }
}
