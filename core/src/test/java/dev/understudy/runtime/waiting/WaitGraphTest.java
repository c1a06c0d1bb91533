package dev.understudy.runtime.waiting;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Ticker;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Timers;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WaitGraphTest {
  private long now;
  private int looks;
  private final Timers timers =
      new Timers(
          new Ticker() {
            @Override
            public long read() {
              return now;
            }
          },
          1);

  @AfterEach
  void close() {
    timers.close();
  }

  private void sweep() {
    now += 1_000_000_000;
    timers.fireDue();
  }

  private List<Vertex> chain(int length) {
    List<Vertex> all = Stream.generate(Vertex::new).limit(length).toList();
    for (int i = length - 2; i >= 0; i--) {
      all.get(i).await(all.get(i + 1), true, false, 1);
    }
    return all;
  }

  @Test
  void pauseCostsTheSameHoweverLongThePipeline() {
    List<Vertex> stages = chain(10_000);
    sweep();
    assertTrue(looks < 50 * stages.size(), looks + " looks");
    assertEquals(0, stages.stream().filter(Vertex::isReleased).count());
  }

  @Test
  void longCycleIsBrokenOnceByTheSweep() {
    List<Vertex> ring = chain(1_000);
    ring.get(999).await(ring.get(0), true, false, 1);
    sweep();
    assertEquals(1, ring.stream().filter(Vertex::isReleased).count());
  }

  @Test
  void cheapestSenderGoesWithAllThatWaitBesideIt() {
    Vertex pool = new Vertex();
    Vertex master = new Vertex();
    pool.members = List.of(new Vertex(), new Vertex());
    master.await(pool, true, false, 50);
    pool.members.get(0).await(master, true, false, 1);
    assertEquals(0, pool.members.stream().filter(Vertex::isReleased).count(), "one can move");
    pool.members.get(1).await(master, true, false, 99);
    assertEquals(2, pool.members.stream().filter(Vertex::isReleased).count());
    assertNull(master.wait.released());
  }

  @Test
  void cycleWithATimedWaitFailsNobodyButStillLetsASenderGo() {
    Vertex a = new Vertex();
    Vertex b = new Vertex();
    a.await(b, false, true, 0);
    b.await(a, false, false, 0);
    assertNull(a.wait.released());
    assertNull(b.wait.released());
    b.await(a, true, false, 1);
    assertNull(a.wait.released());
    assertNotNull(b.wait.released());
  }

  private final class Vertex extends Participant {
    Wait wait;
    List<Vertex> members = List.of();

    void await(Vertex target, boolean forRoom, boolean timed, long cost) {
      wait =
          new Wait(null) {
            @Override
            public boolean isOver() {
              return false;
            }

            @Override
            protected Participant target() {
              return target;
            }

            @Override
            protected boolean isForRoom() {
              return forRoom;
            }

            @Override
            protected boolean isTimed() {
              return timed;
            }

            @Override
            protected long costOfRelease() {
              return cost;
            }
          };
      WaitGraph.check(this);
    }

    boolean isReleased() {
      return wait != null && wait.released() != null;
    }

    @Override
    public Wait currentWait() {
      looks++;
      return wait;
    }

    @Override
    protected List<Vertex> heldUpBy() {
      return members;
    }

    @Override
    protected Timers timers() {
      return timers;
    }

    @Override
    public String path() {
      return "vertex";
    }

    @Override
    public void run(Runner runner) {
      throw new AssertionError("never scheduled");
    }
  }
}
