package dev.understudy.console;

import static dev.understudy.console.Client.column;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonObject;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Policy;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the console says of awaits, limits, stashes and keys. */
class EverydayActorsTest {
  @RegisterExtension final Rig rig = new Rig();

  /**
   * Adds /awaiter with a stash of two, /limited, and /carts with 1,000 keys and three messages
   * each.
   */
  static void start(ActorSystem system) {
    Actor<String> awaiting =
        (message, context) -> {
          if (message.equals("stash")) {
            context.stash();
          } else {
            context.await(new CompletableFuture<String>(), never -> {});
          }
        };
    List.of("stash", "stash", "await")
        .forEach(system.spawn(ActorSpec.of("awaiter", () -> awaiting))::tell);
    ActorSpec<String> limited =
        Troubles.parser("limited").withRateLimit(RateLimit.of(1, ofDays(1)));
    List.of("1", "2").forEach(system.spawn(limited)::tell);
    Keyed<Integer, String> carts =
        Keyed.fromSpecs("carts", (Integer key) -> Troubles.parser("cart")).build(system);
    IntStream.range(0, 3_000).forEach(i -> carts.ref(i % 1_000).tell("1"));
    Rig.until(
        () ->
            system.totals().handled() == 3_001
                && system.snapshot().stream()
                    .map(Snapshot::state)
                    .toList()
                    .containsAll(List.of(Snapshot.State.AWAITING, Snapshot.State.RATE_LIMITED)));
  }

  @Test
  void noneOfThemIsAProblemAndAGroupIsOneRow() throws IOException {
    start(rig.system());
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      JsonObject state = Client.state(console, "");
      JsonObject tree = state.getAsJsonObject("tree");

      assertEquals(0, state.getAsJsonObject("problems").get("nodes").getAsInt());
      assertEquals(1_002, tree.get("actors").getAsInt());
      assertEquals(
          List.of("/", "/awaiter", "/limited", "/carts"), column(tree.get("rows"), "path"));
      assertEquals(
          List.of("running", "awaiting", "rate_limited", "running"),
          column(tree.get("rows"), "state"));
      assertEquals(List.of("0", "2", "0", "0"), column(tree.get("rows"), "stashed"));
      assertEquals(List.of("0", "0", "0", "1000"), column(tree.get("rows"), "activeKeys"));
      assertEquals(List.of("0", "0", "1", "3000"), column(tree.get("rows"), "handled"));
      assertEquals(
          1,
          Client.state(console, "?filter=rate-limited")
              .getAsJsonObject("tree")
              .get("matching")
              .getAsInt());
    }
  }

  @Test
  void aStuckKeyIsFoundAmongAThousandWithItsStack() throws IOException {
    Actor<Boolean> cart = (hangs, context) -> new CountDownLatch(hangs ? 1 : 0).await();
    Keyed<Integer, Boolean> carts =
        Keyed.builder("carts", (Integer key) -> cart).build(rig.system());
    IntStream.range(0, 1_000).forEach(key -> carts.ref(key).tell(key == 777));
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      Rig.until(
          () ->
              column(Client.state(console, "").getAsJsonObject("problems").get("rows"), "path")
                  .equals(List.of("/carts/777")));
      Rig.until(
          () ->
              Client.node(console, "/carts/777")
                  .get("node")
                  .toString()
                  .contains("CountDownLatch.await"));
    }
  }

  @Test
  void aKeyInTroubleIsAProblemAndCanBeOpened() throws IOException {
    Keyed<String, String> carts =
        Keyed.fromSpecs("carts", (String key) -> Troubles.parser("cart"))
            .policy(Policy.oneForOne().withBackoff(ofHours(1), ofHours(1)))
            .build(rig.system());
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      List.of("not a number", "1").forEach(carts.ref("a/b c&d")::tell);
      Rig.until(() -> !Client.state(console, "").getAsJsonArray("failures").isEmpty());
      Rig.until(
          () -> Client.state(console, "").getAsJsonObject("problems").get("nodes").getAsInt() == 1);

      JsonObject state = Client.state(console, "");
      assertEquals(1, state.getAsJsonObject("tree").get("actors").getAsInt());
      assertEquals(1, state.getAsJsonObject("tree").get("backlog").getAsInt());
      String path = column(state.getAsJsonObject("problems").get("rows"), "path").get(0);
      JsonObject key = Client.node(console, path);
      assertEquals("restarting", key.getAsJsonObject("node").get("state").getAsString());
      assertEquals(List.of(path), column(key.get("failures"), "path"));
    }
  }
}
