package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Parent;
import dev.understudy.channel.Channel;
import dev.understudy.channel.ChannelClosedException;
import dev.understudy.channel.Receiver;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.spi.Member;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Subtree;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is handed to an actor outlives the restarts that a supervisor orders. */
class RestartTest extends WithSystem {
  private final BlockingQueue<Member> started = new LinkedBlockingQueue<>();
  private final BlockingQueue<Member> halted = new LinkedBlockingQueue<>();
  private final AtomicInteger closes = new AtomicInteger();
  private final Manual parent = new Manual();

  @Test
  void handleKeepsItsObjectOpen() throws Exception {
    BlockingHandle<AutoCloseable> handle =
        BlockingHandle.create(parent, "h", closes::incrementAndGet);
    haltChild().start();
    assertEquals(0, handle.call(object -> closes.get()).get());
    handle.stop();
    handle.termination().get();
    assertEquals(1, closes.get());
  }

  @Test
  void handleThatEndsBetweenInstancesIsClosed() throws Exception {
    BlockingHandle.<AutoCloseable>create(parent, "h", closes::incrementAndGet);
    haltChild().end();
    Rig.until(() -> closes.get() == 1);
  }

  @Test
  void iteratorKeepsItsPositionAndFailsItsChannelIfNeverRestarted() throws Exception {
    Receiver<Integer> numbers = Channel.from(parent, "n", IntStream.range(0, 99).iterator(), 2);
    haltChild().start();
    assertEquals(List.of(0, 1, 2, 3, 4), numbers.stream().limit(5).toList());
    haltChild().end();
    assertThrows(ChannelClosedException.class, numbers.stream()::toList);
  }

  private Member haltChild() throws InterruptedException {
    started.take().halt();
    return halted.take();
  }

  /** A supervisor that leaves its decisions to the test. */
  private final class Manual implements Parent, RestartLogic {
    private final Subtree subtree = SupervisorNode.create(system, "manual", null, tree -> this);

    @Override
    @SuppressWarnings("unchecked")
    public <M> ActorRef<M> spawn(ActorSpec<M> spec) {
      return subtree.spawn(spec, null);
    }

    @Override
    public ActorSystem system() {
      return system;
    }

    @Override
    public void added(Member child, Object tag) {
      child.start();
    }

    @Override
    public void started(Member child) {
      started.add(child);
    }

    @Override
    public void halted(Member child) {
      halted.add(child);
    }

    @Override
    public void failed(Member child, Throwable cause, boolean resumable) {
      child.end();
    }

    @Override
    public void ended(Member child, Throwable failure, boolean stuck) {}

    @Override
    public void closing(Member child) {}

    @Override
    public void start() {}

    @Override
    public void halt() {}

    @Override
    public void end() {}
  }
}
