package dev.understudy.supervisor;

import static org.junit.jupiter.api.Assertions.assertSame;

import dev.understudy.actor.Exit;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the supervisor's tests share. */
abstract class Staged {
  @RegisterExtension final Rig rig = new Rig();
  final Stage stage = new Stage();
  final IOException cause = new IOException("the cause");

  Supervisor supervisor(Policy policy) {
    return Supervisor.create(rig.system(), "app", policy);
  }

  /** Returns each failure so far as its path and decision, sorted. */
  List<String> decisions() {
    return rig.events.failures().stream().map(f -> f.path() + " " + f.decision()).sorted().toList();
  }

  void assertCause(CompletableFuture<Exit> termination) {
    assertSame(cause, termination.join().failure().orElseThrow());
  }
}
