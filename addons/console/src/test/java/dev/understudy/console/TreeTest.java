package dev.understudy.console;

import static dev.understudy.console.Client.column;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TreeTest {
  private static final ActorSpec<String> QUIET = ActorSpec.of(() -> (message, context) -> {});

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void amongAHundredThousandActorsTheOneInTroubleIsShownAndAnyOtherIsFound() {
    Supervisor team = null;
    for (int i = 0; i < 100_000; i++) {
      team =
          i % 100 == 0
              ? Supervisor.create(rig.system(), "team-" + i / 100, Policy.oneForOne())
              : team;
      team.spawn(QUIET.withName("a" + i));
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
    Rig.until(
        () ->
            rig.system().snapshot().stream()
                .noneMatch(node -> node.state() == Snapshot.State.STARTING));
    Tree tree = new Tree(rig.system().snapshot());

    JsonObject all = tree.json(new Filter(""));
    assertEquals(100_001, all.get("actors").getAsInt());
    List<String> paths = column(all.get("rows"), "path");
    assertEquals(Tree.MAX_ROWS, paths.size());
    assertEquals(
        List.of("/team-999", "/team-999/fragile"), paths.subList(paths.size() - 2, paths.size()));
    assertEquals("26", column(all.get("rows"), "childrenShown").get(0));
    assertEquals(
        List.of("/", "/team-543", "/team-543/a54321"),
        column(tree.json(new Filter(" 43/A54321 ")).get("rows"), "path"));
    assertEquals(101, tree.json(new Filter("team-543")).get("matching").getAsInt());
    assertEquals(0, tree.json(new Filter("nobody")).getAsJsonArray("rows").size());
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

    JsonElement rows = new Tree(rig.system().snapshot()).json(new Filter("idle")).get("rows");
    assertEquals("leaf", column(rows, "name").get(12));
    assertEquals("5001", column(rows, "depth").get(12));
  }
}
