package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BlockingHandleTest extends WithSystem {
  private final Resource resource = new Resource();
  private final BlockingHandle<Resource> handle =
      BlockingHandle.create(system, "resource", resource);

  private static final class Resource implements AutoCloseable {
    final List<Integer> log = new ArrayList<>();
    final AtomicInteger closes = new AtomicInteger();

    @Override
    public void close() {
      closes.incrementAndGet();
    }
  }

  @Test
  void takeBackFollowsTheQueuedCallsAndFreesTheName() throws Exception {
    List<Integer> items = IntStream.range(0, 2_000).boxed().toList();
    for (int item : items) {
      Future<?> unused = handle.call(held -> held.log.add(item));
    }
    assertSame(resource, handle.takeBack().get());
    assertEquals(items, resource.log);
    assertInstanceOf(AskException.class, causeOf(handle.call(held -> 1)));
    assertInstanceOf(IllegalStateException.class, causeOf(handle.takeBack()));
    assertEquals(1, BlockingHandle.create(system, "resource", "x").call(String::length).get());
    rig.assertLedger(2_002);
    assertEquals(0, resource.closes.get());
  }

  @Test
  void anExceptionFailsOnlyItsCall() throws Exception {
    IOException thrown = new IOException();
    Future<?> failing =
        handle.call(
            held -> {
              throw thrown;
            });
    assertSame(thrown, causeOf(failing));
    assertNull(handle.call(held -> null).get());
    assertEquals(List.of(), rig.events.failures());
  }

  @Test
  void anErrorEndsTheActorAndClosesTheObject() throws Exception {
    Error thrown = new StackOverflowError();
    Future<?> failing =
        handle.call(
            held -> {
              throw thrown;
            });
    assertSame(thrown, causeOf(failing).getCause());
    assertSame(thrown, handle.termination().get().failure().orElseThrow());
    assertEquals(1, resource.closes.get());
  }

  @Test
  void theParentsEndDrainsAndClosesOnce() throws Exception {
    Future<Integer> closesSeen = handle.call(held -> held.closes.get());
    system.close();
    assertEquals(0, closesSeen.get());
    assertEquals(1, resource.closes.get());
    assertInstanceOf(IllegalStateException.class, causeOf(handle.takeBack()));
  }

  @Test
  void failedCloseIsTheFailureOfTheExit() throws Exception {
    IOException thrown = new IOException();
    AutoCloseable broken =
        () -> {
          throw thrown;
        };
    BlockingHandle<AutoCloseable> held = BlockingHandle.create(system, "broken", broken);
    held.stop();
    assertSame(thrown, held.termination().get().failure().orElseThrow());
  }

  @Test
  void cancelledCallIsNotRunAndCancelledTakeBackCloses() throws Exception {
    Future<?> unused = handle.call(held -> hold());
    assertTrue(handle.call(held -> held.log.add(1)).cancel(false));
    assertTrue(handle.takeBack().cancel(false));
    release.countDown();
    Rig.until(() -> resource.closes.get() == 1);
    assertEquals(List.of(), resource.log);
  }

  @Test
  void anAbandonedCallStillGetsTheObjectClosed() throws Exception {
    Future<?> stuck =
        handle.call(
            held -> {
              entered.countDown();
              Uninterruptibles.awaitUninterruptibly(release);
              return 1;
            });
    entered.await();
    handle.stop(Duration.ZERO);
    assertEquals(Exit.Reason.ABANDONED, handle.termination().get().reason());
    assertInstanceOf(AskException.class, causeOf(stuck));
    Rig.until(() -> resource.closes.get() == 1);
  }

  @Test
  void dedicatedLaneUsesAndClosesOnOneThread() throws Exception {
    CompletableFuture<Thread> closedOn = new CompletableFuture<>();
    AutoCloseable affine = () -> closedOn.complete(Thread.currentThread());
    BlockingHandle<AutoCloseable> own =
        BlockingHandle.create(system, "own", affine, Lane.dedicated());
    Thread usedOn = own.call(held -> Thread.currentThread()).get();
    own.stop();
    own.termination().get();
    assertSame(usedOn, closedOn.get());
  }
}
