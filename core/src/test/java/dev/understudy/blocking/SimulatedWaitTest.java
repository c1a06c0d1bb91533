package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.base.Ticker;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.channel.Channel;
import dev.understudy.runtime.system.TestHooks;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Simulator;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SimulatedWaitTest {
  private final ActorSystem system = simulated();

  @AfterEach
  void closeSystem() {
    system.close();
  }

  @Test
  void channelWaitIsRefusedButACallThatNeedsNoneWorks() throws Exception {
    Channel<String> channel = Channel.bounded(1);
    Callable<String> body =
        () -> {
          assertNull(channel.receiver().poll(Duration.ZERO));
          assertThrows(IllegalStateException.class, channel.receiver()::receive);
          channel.sender().send("item");
          assertThrows(IllegalStateException.class, () -> channel.sender().send("more"));
          return Blocking.call(channel.receiver()::receive);
        };
    assertEquals("item", WithSystem.inHandler(system, Lane.shared(), body).get());
  }

  @Test
  void offloadedWorkNeverWaitsForAPlace() throws Exception {
    Offloader offloader = new Offloader();
    offloader.install(system, Lane.blocking(), 1);
    Future<Integer> first = offloader.submit("first", () -> 1);
    Future<Integer> second = offloader.submit("second", () -> 2);
    assertEquals(List.of(1, 2), List.of(first.get(), second.get()));
  }

  private static ActorSystem simulated() {
    Queue<Runnable> turns = new ArrayDeque<>();
    ActorSystem.Builder builder = ActorSystem.builder();
    TestHooks.simulate(
        builder,
        new Simulator() {
          @Override
          public Ticker ticker() {
            return Ticker.systemTicker();
          }

          @Override
          public void enqueue(Runnable turn) {
            turns.add(turn);
          }

          @Override
          public void attach(Timers timers) {}

          @Override
          public boolean step(BooleanSupplier isOver, long deadline) {
            turns.remove().run();
            return true;
          }

          @Override
          public double random() {
            return 0;
          }
        });
    return builder.build();
  }
}
