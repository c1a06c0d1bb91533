package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.SendResult;
import dev.understudy.channel.Channel;
import dev.understudy.channel.Select;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.scheduling.Runner;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BlockingTest extends WithSystem {
  @Test
  void offTheRuntimeItSimplyRuns() {
    assertSame(Thread.currentThread(), Blocking.call(Thread::currentThread));
    IOException thrown = new IOException();
    assertSame(thrown, assertThrows(IOException.class, () -> fail(thrown)));
  }

  private static void fail(IOException cause) throws IOException {
    Blocking.run(
        () -> {
          throw cause;
        });
  }

  @Test
  void sectionRunsInPlaceWhileOtherActorsGoOn() throws Exception {
    CompletableFuture<Boolean> held =
        inHandler(
            system,
            Lane.shared(),
            () -> {
              Thread thread = Thread.currentThread();
              return Blocking.call(
                  () -> Blocking.call(Thread::currentThread).equals(thread) && hold());
            });
    entered.await();
    assertEquals("served", inHandler(system, Lane.shared(), () -> "served").get());
    release.countDown();
    assertTrue(held.get());
  }

  @Test
  void sectionThatThrowsIsClosed() throws Exception {
    Callable<Boolean> body =
        () -> {
          assertThrows(IOException.class, () -> fail(new IOException()));
          return Runner.current().isInSection();
        };
    assertFalse(inHandler(system, Lane.shared(), body).get());
  }

  @Test
  void atTheCapSectionsAndChannelWaitsGoOnInPlace() throws Exception {
    Channel<String> channel = Channel.rendezvous();
    try (ActorSystem capped = ActorSystem.builder().threads(1).maxBlockingThreads(1).build()) {
      Future<Boolean> first = inHandler(capped, Lane.shared(), () -> Blocking.call(this::hold));
      entered.await();
      assertEquals("ran", inHandler(capped, Lane.shared(), () -> Blocking.call(() -> "ran")).get());
      Future<String> waiting = inHandler(capped, Lane.shared(), channel.receiver()::receive);
      channel.sender().send("item");
      assertEquals("item", waiting.get());
      release.countDown();
      assertTrue(first.get());
    }
  }

  @Test
  void handlersThatShareOneThreadMeetOnChannels() throws Exception {
    Channel<Integer> there = Channel.rendezvous();
    Channel<Integer> back = Channel.bounded(1);
    Future<List<Integer>> last =
        inHandler(system, Lane.shared(), () -> back.receiver().stream().limit(50).toList());
    Select<Integer> select = Select.<Integer>create().onReceive(there.receiver(), item -> item);
    Future<Boolean> middle =
        inHandler(
            system,
            Lane.shared(),
            () -> {
              for (int i = 0; i < 50; i++) {
                back.sender().send(select.select());
              }
              return true;
            });
    List<Integer> items = IntStream.range(0, 50).boxed().toList();
    Future<Boolean> first =
        inHandler(
            system,
            Lane.shared(),
            () -> {
              for (int item : items) {
                there.sender().send(item);
              }
              return true;
            });
    assertEquals(items, last.get());
    assertTrue(first.get() && middle.get());
  }

  @Test
  void pinnedActorWaitsOnAChannelInPlace() throws Exception {
    Channel<String> channel = Channel.rendezvous();
    Future<String> waiting = inHandler(system, Lane.pinned(1), channel.receiver()::receive);
    Rig.until(() -> channel.sender().offer("item") == SendResult.ACCEPTED);
    assertEquals("item", waiting.get());
  }
}
