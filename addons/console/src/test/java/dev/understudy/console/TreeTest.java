package dev.understudy.console;

import static dev.understudy.console.Client.column;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TreeTest {
  private static final ActorSpec<String> QUIET = ActorSpec.of(() -> (message, context) -> {});

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void amongAHundredThousandActorsTheTroubledAndTheBusiestAreShownAndAllAreSorted()
      throws BadRequest {
    Supervisor team = null;
    for (int i = 0; i < 100_000; i++) {
      team =
          i % 100 == 0
              ? Supervisor.create(rig.system(), "team-" + i / 100, Policy.oneForOne())
              : team;
      ActorRef<String> actor = team.spawn(QUIET.withName("a" + i));
      for (int sent = 0; sent < (i == 77_777 ? 100 : i % 1_000 == 500 ? 1 : 0); sent++) {
        actor.tell("work");
      }
    }
    team.start(
            ActorSpec.<String>of(
                "fragile",
                () ->
                    (message, context) -> {
                      throw new IllegalStateException();
                    }))
        .tell("boom");
    Rig.until(() -> rig.system().totals().restarts() == 1);
    Rig.until(() -> rig.system().totals().handled() == 200);
    Rig.until(
        () ->
            rig.system().snapshot().stream()
                .noneMatch(node -> node.state() == Snapshot.State.STARTING));
    Census census = new Census(rig.system().snapshot(), 0, null);

    JsonObject all = tree(census, "", null);
    assertEquals(100_001, all.get("actors").getAsInt());
    List<String> paths = column(all.get("rows"), "path");
    assertEquals(Tree.MAX_ROWS, paths.size());
    assertEquals(
        List.of("/team-999", "/team-999/fragile"), paths.subList(paths.size() - 2, paths.size()));
    assertTrue(paths.containsAll(List.of("/team-777", "/team-777/a77777")));
    assertEquals(
        String.valueOf(paths.stream().filter(path -> path.matches("/team-\\d+")).count()),
        column(all.get("rows"), "childrenShown").get(0));
    assertEquals(
        List.of("/team-777/a77777", "/team-5/a500", "/team-15/a1500"),
        firstThree(tree(census, "", Order.parse("handled", ""))));
    assertEquals(
        List.of("/team-999/a99999", "/team-999/a99998", "/team-999/a99997"),
        firstThree(tree(census, "/a", Order.parse("name", "desc"))));
    assertEquals(
        "/team-999/fragile", firstThree(tree(census, "", Order.parse("restarts", ""))).get(0));
    assertEquals(
        List.of("/", "/team-543", "/team-543/a54321"),
        column(tree(census, " 43/A54321 ", null).get("rows"), "path"));
    assertEquals(101, tree(census, "team-543", null).get("matching").getAsInt());
    assertEquals(0, tree(census, "nobody", null).getAsJsonArray("rows").size());
  }

  @Test
  void theEndOfAVeryDeepChainIsFoundByItsState() {
    Parent parent = rig.system();
    for (int i = 0; i < 5_000; i++) {
      parent = Supervisor.create(parent, "s", Policy.oneForOne());
    }
    parent.spawn(QUIET.withName("leaf"));
    Rig.until(
        () ->
            rig.system().snapshot().stream().anyMatch(node -> node.state() == Snapshot.State.IDLE));

    Census census = new Census(rig.system().snapshot(), 0, null);
    JsonElement rows = tree(census, "idle", null).get("rows");
    assertEquals("leaf", column(rows, "name").get(12));
    assertEquals("5001", column(rows, "depth").get(12));
    String cut = column(rows, "path").get(12);
    assertEquals(1_001, cut.length());
    assertEquals(5_001, census.find(cut).orElseThrow().depth());
  }

  @Test
  void theRateIsOfWhatWasHandledSinceTheLastSnapshot() throws BadRequest {
    ActorRef<String> veteran = rig.system().spawn(QUIET.withName("veteran"));
    ActorRef<String> busy = rig.system().spawn(QUIET.withName("busy"));
    IntStream.range(0, 50).forEach(i -> veteran.tell("work"));
    Rig.until(() -> rig.system().snapshot().children().get(0).handled() == 50);
    Census first = new Census(rig.system().snapshot(), 0, null);
    assertTrue(first.find("/veteran").orElseThrow().json().get("rate").isJsonNull());

    IntStream.range(0, 10).forEach(i -> busy.tell("work"));
    Rig.until(() -> rig.system().snapshot().children().get(1).handled() == 10);
    Census second = new Census(rig.system().snapshot(), 2_000_000_000, first.counts());

    JsonElement rows = tree(second, "", Order.parse("rate", "")).get("rows");
    assertEquals(List.of("/busy", "/", "/veteran"), column(rows, "path"));
    assertEquals(List.of("5.0", "0.0", "0.0"), column(rows, "rate"));
  }

  private static JsonObject tree(Census census, String filter, Order order) {
    return Tree.json(census, census.matching(new Filter(filter)), order);
  }

  private static List<String> firstThree(JsonObject tree) {
    return column(tree.get("rows"), "path").subList(0, 3);
  }
}
