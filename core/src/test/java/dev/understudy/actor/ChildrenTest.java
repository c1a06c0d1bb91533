package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Node;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChildrenTest {
  @RegisterExtension final Stage stage = new Stage();
  private final IOException cause = new IOException("disk");

  @Test
  void childrenDrainNewestFirstAndBeforeTheirParentsOnStop() throws Exception {
    Puppet parent = stage.spawn("parent");
    Puppet older = parent.child("older");
    Puppet newer = parent.child("newer");
    Queue<String> order = new ConcurrentLinkedQueue<>();
    Stream.of(parent, older, newer)
        .forEach(actor -> actor.onStop(context -> order.add(context.self().path())));
    Hold hold = newer.hold();
    newer.run(context -> older.tell("last words"));
    parent.ref.stop();
    Rig.until(newer.cell()::isClosed);
    assertFalse(older.cell().isClosed());
    hold.release();
    parent.exit();
    assertEquals(List.of("/parent/newer", "/parent/older", "/parent"), List.copyOf(order));
    assertEquals(List.of("last words"), older.seen());
  }

  @Test
  void failingChildFailsItsAncestorsAndItsSiblingDrains() throws Exception {
    Puppet top = stage.spawn("top");
    Puppet parent = top.child("parent");
    Puppet sibling = parent.child("sibling");
    parent.child("child").crash(cause);
    assertEquals(Optional.of(cause), top.exit().failure());
    assertEquals(Optional.of(cause), parent.exit().failure());
    assertEquals(Exit.Reason.STOPPED, sibling.exit().reason());
  }

  @Test
  void childThatStopsLeavesItsParentAndItsNameFree() throws Exception {
    Puppet parent = stage.spawn("parent");
    for (int round = 0; round < 300; round++) {
      assertEquals(Exit.Reason.STOPPED, parent.child("child").stop().reason());
    }
  }

  @Test
  void childrenEndWithTheInstanceThatSpawnedThem() throws Exception {
    Puppet parent = Keeper.restarted(stage, spec -> spec);
    Puppet child = parent.child("child");
    parent.crash(cause);
    assertEquals("/keeper/kept/child", parent.child("child").ref.path());
    assertEquals(List.of(Exit.Reason.STOPPED), child.stops());
  }

  private static ActorSpec<Object> idle() {
    return ActorSpec.of(() -> (message, context) -> {});
  }

  @Test
  void anonymousActorsAreNumbered() {
    assertEquals("/$1", stage.system().spawn(idle()).path());
    assertEquals("/$2", stage.system().spawn(idle()).path());
  }

  @Test
  void hundredThousandChildrenComeAndGo() throws Exception {
    Puppet parent = stage.spawn("parent");
    Puppet.Query<List<ActorRef<Object>>> spawnAll =
        context ->
            IntStream.range(0, 100_000)
                .mapToObj(i -> context.spawn(idle().withName("c" + i)))
                .toList();
    List<ActorRef<Object>> children = parent.call(spawnAll);
    children.forEach(ActorRef::stop);
    Rig.until(() -> parent.cell().children().size() == 0);
    children = parent.call(spawnAll);
    parent.stop();
    assertTrue(children.stream().allMatch(child -> child.termination().isDone()));
  }

  private record Link(int below, CompletableFuture<ActorRef<Object>> bottom)
      implements Actor<Object> {
    @Override
    public void onStart(Context<Object> context) {
      if (below == 0) {
        bottom.complete(context.self());
      } else {
        context.spawn(ActorSpec.of("n", () -> new Link(below - 1, bottom)));
      }
    }

    @Override
    public void receive(Object message, Context<Object> context) throws Exception {
      throw (Exception) message;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"STOPPED", "FAILED", "DEADLINE"})
  void chainTenThousandDeepEndsWithoutOverflowingTheStack(Exit.Reason how) throws Exception {
    CompletableFuture<ActorRef<Object>> made = new CompletableFuture<>();
    ActorRef<Object> top = stage.system().spawn(ActorSpec.of("n", () -> new Link(9_999, made)));
    ActorRef<Object> bottom = resultOf(made);
    assertEquals("/n".repeat(10_000), bottom.path());
    assertEquals(10_001, stage.system().snapshot().stream().count());
    assertMentions(stage.system().snapshot(), "1 more");
    if (how == Exit.Reason.FAILED) {
      stage.countSent(1);
      bottom.tell(cause);
    } else if (how == Exit.Reason.DEADLINE) {
      // Expired in place, so that the chain cannot drain before the deadline comes.
      ((Node) top).expireSubtree();
    } else {
      top.stop();
    }
    assertEquals(how, resultOf(top.termination()).reason());
    assertTrue(bottom.termination().isDone());
  }

  @Test
  void spawnRacingWithCloseIsRefusedOrEndsWithTheSystem() throws Exception {
    for (int round = 0; round < 100; round++) {
      ActorSystem system = ActorSystem.create();
      Queue<ActorRef<Object>> spawned = new ConcurrentLinkedQueue<>();
      CountDownLatch begun = new CountDownLatch(1);
      Errand<Boolean> spawner =
          Errand.start(
              () -> {
                for (int i = 0; i < 200; i++) {
                  spawned.add(system.spawn(idle()));
                  begun.countDown();
                }
                return true;
              });
      begun.await();
      system.close();
      spawner.thread.join();
      assertTrue(spawned.stream().allMatch(ref -> ref.termination().isDone()));
    }
  }
}
