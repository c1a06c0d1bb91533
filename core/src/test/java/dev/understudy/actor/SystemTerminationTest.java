package dev.understudy.actor;

import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SystemTerminationTest {
  @RegisterExtension final Stage stage = new Stage();

  @Test
  void beginsNothingAndIsDoneWithItsChainedCodeWhenCloseReturns() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Boolean> clean = stage.system().termination().thenApply(r -> r.isClean());
    stage.system().termination().cancel(true);
    actor.sync();
    assertFalse(clean.isDone());
    stage.system().close();
    assertEquals(true, clean.getNow(null));
    assertTrue(stage.system().termination().isDone());
  }

  @Test
  void completesWhenAHandlerClosesTheSystem() throws Exception {
    stage.spawn("actor").run(context -> context.system().close());
    assertTrue(resultOf(stage.system().termination()).isClean());
  }

  @Test
  void carriesTheLossesOfADeadline() throws Exception {
    stage.spawn("actor", 2).holdFull();
    CompletableFuture<ShutdownReport> end = stage.system().termination();
    ShutdownReport report = stage.system().shutdown(Duration.ZERO);
    assertEquals(2, resultOf(end).deadLettered());
    assertEquals(report.toString(), end.join().toString());
  }

  @Test
  void chainedCodeThatWaitsForItDoesNotHoldItUp() throws Exception {
    ActorSystem system = stage.system();
    CompletableFuture<Boolean> clean =
        stage
            .spawn("actor")
            .ref
            .termination()
            .thenApply(exit -> system.termination().join().isClean());
    system.close();
    assertEquals(true, clean.getNow(null));
  }
}
