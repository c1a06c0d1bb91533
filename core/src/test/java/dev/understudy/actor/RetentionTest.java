package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Question;
import dev.understudy.blocking.ByteChannels;
import dev.understudy.fixtures.Rig;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RetentionTest {
  @RegisterExtension final Stage stage = new Stage();
  private final Queue<WeakReference<Object>> tracked = new ConcurrentLinkedQueue<>();

  private <T> T track(T object) {
    tracked.add(new WeakReference<>(object));
    return object;
  }

  private void assertCollectedWhileHolding(Object held) {
    assertFalse(tracked.isEmpty());
    try {
      Rig.until(
          () -> {
            System.gc();
            return tracked.stream().allMatch(reference -> reference.refersTo(null));
          });
    } finally {
      Reference.reachabilityFence(held);
    }
  }

  @Test
  void handledMessagesAndFinishedAsksAreLetGoOnEveryLane() throws Exception {
    List<ActorRef<Object>> refs = new ArrayList<>();
    Actor<Object> replier =
        (message, context) -> {
          if (message instanceof Question question) {
            question.reply().complete(track(new Object()));
          }
        };
    for (Lane lane : LanesTest.lanes().toList()) {
      ActorRef<Object> ref = stage.system().spawn(ActorSpec.of(() -> replier).withLane(lane));
      refs.add(ref);
      resultOf(track(ref.<Object>ask(reply -> track(new Question(reply)), HOUR)));
      ref.tell(track(new Object()));
      stage.countSent(2);
    }
    assertCollectedWhileHolding(refs);
  }

  @Test
  void stoppedActorsStateIsLetGoWithItsTimersAndWatches() throws Exception {
    Puppet watched = stage.spawn("watched");
    List<Object> held = new CopyOnWriteArrayList<>();
    ActorRef<Object> ref = spawnWithState(track(new ArrayList<>()), watched, held);
    ref.tell("go");
    stage.countSent(1);
    ref.stop();
    assertEquals(Optional.empty(), resultOf(ref.termination()).failure());
    assertCollectedWhileHolding(List.of(ref, held));
  }

  private ActorRef<Object> spawnWithState(List<Object> state, Puppet watched, List<Object> held) {
    Actor<Object> actor =
        (message, context) -> {
          Cancellable once = context.after(HOUR, state);
          once.cancel();
          held.add(once);
          held.add(context.every(HOUR, state));
          context.watch(watched.ref, exit -> state);
        };
    return stage.system().spawn(ActorSpec.of(() -> actor));
  }

  @Test
  void keptReplyDoesNotKeepItsRequest() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Reply<Object>> kept = new CompletableFuture<>();
    CompletableFuture<Object> answer = actor.askTo(reply -> track(context -> kept.complete(reply)));
    assertCollectedWhileHolding(resultOf(kept));
    assertFalse(answer.isDone());
  }

  @Test
  void endedChildAndCancelledTerminationAreLetGo() throws Exception {
    Puppet parent = stage.spawn("parent");
    track(parent.child("child").ref).stop();
    track(parent.ref.termination()).cancel(false);
    assertCollectedWhileHolding(parent);
  }

  @Test
  void finishedStagesKeepOnlyTheirOwnResults() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    Supplier<CompletableFuture<Object>> ask =
        () -> track(actor.askTo(reply -> context -> reply.complete(track(new Object()))));
    List<CompletableFuture<?>> stages =
        List.of(
            ask.get().thenApply(Object::hashCode),
            ask.get().thenCompose(answer -> ask.get()).thenApply(Object::hashCode),
            ask.get().thenCombine(ask.get(), Object::equals),
            ask.get().minimalCompletionStage().thenRun(() -> {}).toCompletableFuture());
    hold.release();
    resultOf(CompletableFuture.allOf(stages.toArray(CompletableFuture<?>[]::new)));
    assertCollectedWhileHolding(stages);
  }

  @Test
  void finishedFuturesDoNotKeepTheirActor() throws Exception {
    assertCollectedWhileHolding(futuresOfAStoppedActor());
  }

  private List<Object> futuresOfAStoppedActor() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Exit> end = track(actor.ref).termination();
    List<Object> futures = List.of(actor.ask(), actor.ask().copy(), end);
    actor.stop();
    return futures;
  }

  @Test
  void droppedTerminationsAreLetGoUnlessSomethingDependsOnThem() throws Exception {
    Puppet actor = stage.spawn("actor");
    List<CompletableFuture<Exit>> held =
        new ArrayList<>(List.of(actor.ref.termination(), actor.ref.termination()));
    for (int poll = 0; poll < 1_000; poll++) {
      assertFalse(track(actor.ref.termination()).isDone());
    }
    for (int poll = 0; poll < 1_000; poll++) {
      assertFalse(actor.ref.termination().isDone());
    }
    // These come long after the futures were made, and just before they are dropped.
    CompletableFuture<Void> chained = held.remove(0).thenRun(() -> {});
    CompletableFuture<Void> all = CompletableFuture.allOf(held.remove(0));
    CompletableFuture<Exit> kept = actor.ref.termination();
    assertCollectedWhileHolding(actor);
    actor.ref.stop();
    resultOf(CompletableFuture.allOf(chained, all, kept));
  }

  @Test
  void terminationsThatLostTheirRaceAreLetGo() {
    Puppet actor = stage.spawn("actor");
    for (int i = 0; i < 2_000; i++) {
      CompletableFuture<Exit> end = actor.ref.termination();
      CompletableFuture<String> request = new CompletableFuture<>();
      CompletableFuture<Void> race = (i < 100 ? track(end) : end).runAfterEither(request, () -> {});
      request.complete("done");
      assertTrue(race.isDone());
    }
    assertCollectedWhileHolding(actor);
  }

  @Test
  void finishedReadKeepsNeitherItsStreamNorItsBuffer() throws Exception {
    assertCollectedWhileHolding(readAndClose());
    // The channel sends its actor as many steps as reading ahead takes.
    stage.countSent(stage.system().totals().handled());
  }

  private Future<Integer> readAndClose() throws Exception {
    InputStream stream = track(new ByteArrayInputStream(new byte[1]));
    try (AsynchronousByteChannel in = ByteChannels.reading(stage.system(), "in", stream, 1)) {
      Future<Integer> read = in.read(track(ByteBuffer.allocate(1)));
      assertEquals(1, read.get());
      return read;
    }
  }

  @Test
  void onlyTheLatestActorsKeepWhatABurstMadeThemAllocate() throws Exception {
    List<Puppet> actors = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      Puppet actor = stage.spawn("actor-" + i);
      while (!actor.cell().isHub()) {
        actor.perform(context -> IntStream.range(0, 200).forEach(n -> actor.run(again -> {})));
        actor.sync();
      }
      actors.add(actor);
    }

    Rig.until(() -> actors.stream().filter(actor -> actor.cell().isHub()).count() == 128);
    assertEquals(Puppet.ANSWER, Stage.resultOf(actors.get(0).ask()));
  }
}
