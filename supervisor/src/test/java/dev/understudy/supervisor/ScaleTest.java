package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Sizes at which recursion would overflow the stack, and quadratic work outlast the timeout. */
class ScaleTest extends Staged {
  private static final ActorSpec<Step> PLAIN = ActorSpec.<Step>of(() -> Step::run);

  @ParameterizedTest
  @EnumSource(names = {"WORKER", "ESSENTIAL"})
  void manyChildrenAreAddedAndStopped(Role role) {
    Supervisor app = supervisor(Policy.oneForOne());
    for (int i = 0; i < 100_000; i++) {
      app.spawn(PLAIN.withName("c" + i), role).tell(NOTHING);
    }
    rig.assertLedger(100_000);
  }

  @Test
  void nameIsFreeAsSoonAsTheChildHasEnded() {
    Supervisor app = supervisor(Policy.restForOne());
    for (int i = 0; i < 200; i++) {
      ActorRef<Step> child = app.spawn(PLAIN.withName("same"));
      child.stop();
      assertEquals(Exit.Reason.STOPPED, child.termination().join().reason());
    }
    rig.assertLedger(0);
  }

  @Test
  void largeGroupThatFailsTogetherRestartsOnce() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForAll().withMaxRestarts(1, HOUR));
    List<ActorRef<Step>> all = Stream.generate(() -> app.spawn(PLAIN)).limit(30_000).toList();
    ActorRef<Step> last = app.start(stage.actor("last", NOTHING, hold));
    Step crash = crash();
    all.forEach(child -> child.tell(crash));
    until(() -> rig.system().totals().failed() == all.size());
    hold.release();
    ping(last);
    assertEquals(all.size() + 1, rig.system().totals().restarts());
    rig.assertLedger(all.size() + 1);
  }

  @Test
  void failureClimbsADeepChainOfSupervisorsWhichRestartsAndCloses() {
    Supervisor deepest = supervisor(Policy.oneForOne());
    for (int i = 0; i < 10_000; i++) {
      deepest = Supervisor.create(deepest, "s", Policy.oneForOne().withMaxRestarts(0, HOUR));
    }
    ActorRef<Step> leaf = stage.start(deepest, "leaf").get(0);
    leaf.tell(crash());
    ping(leaf);
    rig.assertLedger(2);
    stage.expect("-leaf +leaf -leaf");
  }

  @Test
  void failureClimbsADeepChainOfActors() {
    ActorRef<Step> top = stage.start(supervisor(Policy.oneForOne()), "top").get(0);
    top.tell(descend(10_000));
    stage.expect("-top +top");
    rig.assertLedger(10_001);
  }

  private static Step descend(int levels) {
    return levels == 0 ? crash() : context -> context.spawn(PLAIN).tell(descend(levels - 1));
  }
}
