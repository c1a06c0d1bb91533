package dev.understudy.console;

import static dev.understudy.console.Client.column;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ProblemsTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void eachKindIsCountedAndListedGravestFirst() throws IOException {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.causeEveryProblem(rig);
      JsonObject problems = Client.state(console, "").getAsJsonObject("problems");

      assertEquals(
          "{\"given_up\":1,\"stuck\":1,\"restarting\":2,\"full\":1,\"paused\":1}",
          problems.get("counts").toString());
      assertEquals(
          List.of("/batch", "/ops/store", "/ops/sink", "/ops/parser", "/ops/feeder"),
          column(problems.get("rows"), "path"));
      JsonObject paused = problems.getAsJsonArray("rows").get(4).getAsJsonObject();
      assertEquals("/ops/sink", paused.get("waitingOn").getAsString());
      assertEquals(
          List.of("/ops/store", "/ops/sink", "/ops/parser", "/ops/feeder"),
          column(Client.state(console, "?sort=state").getAsJsonObject("tree").get("rows"), "path")
              .subList(0, 4));
    }
  }

  @Test
  void theNameOfAStateOrAProblemNarrowsTheNodesButNotTheEvents() throws IOException {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.causeEveryProblem(rig);
      Rig.until(() -> !Client.state(console, "").getAsJsonArray("stalls").isEmpty());
      JsonElement failures = Client.state(console, "").get("failures");

      for (String word : List.of("restarting", "Stuck", "full", "paused", "given+up", "WAITING")) {
        JsonObject state = Client.state(console, "?filter=" + word);
        assertEquals(failures, state.get("failures"), word);
        assertTrue(column(state.get("stalls"), "path").contains("/ops/store"), word);
        assertEquals(
            word.equals("restarting") ? 2 : 1,
            state.getAsJsonObject("problems").getAsJsonArray("rows").size(),
            word);
      }
      assertEquals(
          List.of("/ops/parser"),
          column(Client.state(console, "?filter=ops/par").get("failures"), "path"));
    }
  }

  @Test
  void oneNodeHasItsPolicyItsStackAndItsFailures() throws IOException {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.causeEveryProblem(rig);

      JsonObject answer = Client.node(console, "/ops/store");
      JsonObject store = answer.getAsJsonObject("node");
      assertTrue(store.get("stack").getAsString().contains("CountDownLatch.await"));
      assertTrue(store.get("callMillis").getAsLong() > 0);
      assertEquals(
          rig.system().snapshot().children().get(0).policy().orElseThrow(),
          store.get("policy").getAsString());
      assertEquals(List.of(), column(answer.get("failures"), "path"));
      assertFalse(answer.toString().contains(Troubles.SECRET));

      JsonObject batch = Client.node(console, "/batch");
      assertEquals("[\"given_up\"]", batch.getAsJsonObject("node").get("problems").toString());
      assertTrue(
          column(batch.get("failures"), "path").containsAll(List.of("/batch", "/batch/importer")));
      assertTrue(Client.node(console, "/batch/importer").get("node").isJsonNull());
      assertEquals(0, Client.node(console, "/bat").getAsJsonArray("failures").size());
    }
  }

  @Test
  void anActorThatFailsAllTheTimeDoesNotPushOutTheFailuresOfAnother() throws IOException {
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      Supervisor app =
          Supervisor.create(
              rig.system(), "app", Policy.oneForOne().withMaxRestarts(1_000, ofHours(1)));
      app.start(Troubles.parser("rare")).tell("once");
      Rig.until(() -> rig.system().totals().restarts() == 1);
      ActorRef<String> noisy = app.start(Troubles.parser("noisy"));
      for (int i = 0; i < 2 * Journal.KEPT; i++) {
        noisy.tell("again");
      }
      Rig.until(() -> rig.system().totals().restarts() == 2 * Journal.KEPT + 1);

      assertFalse(column(Client.state(console, "").get("failures"), "path").contains("/app/rare"));
      assertTrue(
          column(Client.node(console, "/app/rare").get("failures"), "stack")
              .get(0)
              .contains("once"));
      assertEquals(1, Client.state(console, "?filter=rare").getAsJsonArray("failures").size());
    }
  }

  @Test
  void aCrowdOfPausedSendersDoesNotHideWhomTheyWaitFor() throws IOException {
    Supervisor app =
        Supervisor.create(
            rig.system(), "app", Policy.oneForOne().withBackoff(ofHours(1), ofHours(1)));
    ActorRef<String> sink = app.start(Troubles.parser("sink").withCapacity(1));
    sink.tell("not a number");
    Rig.until(() -> rig.events.failures().size() == 1);
    for (int i = 0; i < 500; i++) {
      rig.system().spawn(Troubles.feeder("feeder-" + i, sink)).tell("go");
    }
    Rig.until(
        () ->
            rig.system().snapshot().stream()
                    .filter(node -> node.state() == Snapshot.State.WAITING)
                    .count()
                == 500);

    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      JsonObject problems = Client.state(console, "").getAsJsonObject("problems");
      assertEquals(500, problems.getAsJsonObject("counts").get("paused").getAsInt());
      List<String> paths = column(problems.get("rows"), "path");
      assertEquals("/app/sink", paths.get(0));
      assertEquals(1 + Problems.MAX_OF_A_KIND, paths.size());
    }
  }
}
