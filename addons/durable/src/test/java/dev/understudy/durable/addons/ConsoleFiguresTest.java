package dev.understudy.durable.addons;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.understudy.console.WebConsole;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class ConsoleFiguresTest {
  private static final Kind<String, Integer> SUM = Kind.of("sum", String.class, Integer.class);

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void theConsoleShowsAKindsFiguresAndAStuckKeyIsAProblem(@TempDir Path folder) throws IOException {
    try (Durable durable = Durable.open(rig.system(), Store.file(folder.resolve("sums.db")));
        WebConsole console = WebConsole.start(rig.system(), 0)) {
      durable.host(
          DurableSpec.of(SUM, key -> 0, (sum, text, context) -> sum + Integer.parseInt(text))
              .withAttempts(1)
              .withParking());
      List.of("1", "not a number", "2", "3").forEach(durable.ref(SUM, "bad")::tell);

      Rig.until(
          () -> {
            JsonObject seen = kind(console).getAsJsonObject("gauges");
            return seen.get("stuckKeys").getAsLong() == 1
                && seen.get("backlog").getAsLong() == 3
                && seen.get("oldestMillis").getAsLong() > 0;
          });
      JsonObject kind = kind(console);
      assertEquals("/durable/sum", kind.get("path").getAsString());
      assertEquals("[\"stuck\"]", kind.get("problems").toString());
      assertEquals(64, kind.getAsJsonObject("gauges").get("shardsHeld").getAsLong());
    }
  }

  private static JsonObject kind(WebConsole console) throws IOException {
    try (InputStream body = console.uri().resolve("api/state").toURL().openStream()) {
      JsonObject state =
          JsonParser.parseString(new String(body.readAllBytes(), UTF_8)).getAsJsonObject();
      return state.getAsJsonArray("gauged").get(0).getAsJsonObject();
    }
  }
}
