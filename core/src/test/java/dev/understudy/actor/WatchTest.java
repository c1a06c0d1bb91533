package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.understudy.actor.Puppet.Step;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WatchTest {
  @RegisterExtension final Stage stage = new Stage();
  private final IOException cause = new IOException("disk");

  private static Step watching(Puppet watched) {
    return context -> context.watch(watched.ref, Exit::failure);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1_024})
  void noticeComesOnceAndAfterAllThatTheDeadActorSent(int capacity) throws Exception {
    Puppet watcher = stage.spawn("watcher", capacity);
    Puppet watched = stage.spawn("watched");
    watcher.perform(watching(watched));
    Hold hold = watcher.hold();
    watched.onStop(context -> watcher.tell(100));
    watched.run(
        context -> {
          watcher.tellAll(upTo(99));
          throw cause;
        });
    watched.exit();
    hold.release();
    watcher.awaitSeen(101);
    assertEquals(upTo(100), watcher.sync().subList(0, 100));
    assertEquals(List.of(Optional.of(cause)), watcher.seen().subList(100, watcher.seen().size()));
  }

  @Test
  void watchPlacedAfterTheEndStillHearsTheCause() throws Exception {
    Puppet watched = stage.spawn("watched");
    watched.crash(cause);
    watched.exit();
    Puppet watcher = stage.spawn("watcher");
    watcher.perform(watching(watched));
    assertEquals(List.of(Optional.of(cause)), watcher.sync());
  }

  @Test
  void watchingAgainReplacesEvenANoticeThatIsQueued() throws Exception {
    Puppet watched = stage.spawn("watched");
    watched.stop();
    Puppet watcher = stage.spawn("watcher");
    watcher.perform(
        context -> {
          context.watch(watched.ref, exit -> "first");
          context.watch(watched.ref, exit -> "second");
        });
    assertEquals(List.of("second"), watcher.sync());
  }

  @Test
  void watchRacingWithTheEndHearsOnce() throws Exception {
    Puppet watcher = stage.spawn("watcher");
    for (Object round : upTo(1_000)) {
      Puppet watched = stage.spawn("watched-" + round);
      watcher.run(context -> context.watch(watched.ref, exit -> round));
      watched.ref.stop();
    }
    watcher.awaitSeen(1_000);
    assertEquals(upTo(1_000), watcher.sync().stream().sorted().toList());
  }

  @Test
  void watchEndsWithItsInstance() throws Exception {
    Puppet watched = stage.spawn("watched");
    Puppet watcher = Keeper.restarted(stage, spec -> spec);
    watcher.run(watching(watched));
    watcher.crash(cause);
    watcher.sync();
    watched.stop();
    assertEquals(List.of(), watcher.sync());
  }

  @Test
  void noticeFunctionThatReturnsNullFailsTheWatcher() throws Exception {
    Puppet watched = stage.spawn("watched");
    Puppet watcher = stage.spawn("watcher");
    watcher.run(context -> context.watch(watched.ref, exit -> null));
    watched.ref.stop();
    assertMentions(watcher.exit(), "notice function returned null");
  }

  @Test
  void terminationFuturesAreIndependent() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Exit> kept = actor.ref.termination();
    actor.ref.termination().cancel(true);
    actor.ref.termination().complete(null);
    assertEquals(Puppet.ANSWER, resultOf(actor.ask()));
    assertFalse(kept.isDone());
    assertSame(actor.stop(), resultOf(kept));
  }
}
