package dev.understudy.console;

import static dev.understudy.console.Client.column;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WebConsoleTest {
  private static final String TOKEN = "0123456789:abcdef";
  private static final String LOCAL = "Host: localhost";

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void reportsTheTreeAndEveryKindOfEventWithoutAnyMessagesContents() throws IOException {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.cause(rig);
      JsonObject state = Client.state(console, "");

      JsonElement rows = state.getAsJsonObject("tree").get("rows");
      assertEquals(
          List.of("/", "/app", "/app/" + Troubles.NAME, "/app/held"), column(rows, "path"));
      assertEquals(List.of("0", "0", "0", "2"), column(rows, "backlog"));
      assertEquals(List.of("0", "0", "1", "0"), column(rows, "restarts"));
      assertEquals(1, state.getAsJsonObject("totals").get("failed").getAsLong());
      assertEquals(
          List.of("java.lang.IllegalStateException: " + Troubles.TEXT),
          column(state.get("failures"), "exception"));
      assertTrue(
          column(state.get("failures"), "stack")
              .get(0)
              .contains("Caused by: java.io.IOException: the root cause\n  at "));
      assertEquals("{\"full\":1}", state.getAsJsonObject("deadLetters").get("byReason").toString());
      assertFalse(state.toString().contains(Troubles.SECRET));

      Rig.until(
          () ->
              column(Client.state(console, "?filter=HELD").get("stalls"), "kind")
                  .contains("blocked"));
      JsonObject filtered = Client.state(console, "?x=1&filter=GR%C3%96");
      assertEquals(1, filtered.getAsJsonObject("tree").get("matching").getAsInt());
      assertEquals(1, filtered.getAsJsonArray("failures").size());
      assertEquals(0, filtered.getAsJsonObject("deadLetters").getAsJsonArray("recent").size());
    }
  }

  @Test
  void keepsTheLatestEventsOfAFloodAndCountsAllDeadLetters() throws IOException {
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      for (int i = 0; i < 70; i++) {
        ActorRef<String> actor =
            rig.system()
                .spawn(
                    ActorSpec.<String>of(
                        "a" + i,
                        () -> {
                          throw new IllegalStateException("x".repeat(5_000));
                        }));
        actor.termination().join();
        actor.tell("late");
      }
      JsonObject state = Client.state(console, "");

      List<String> latest =
          IntStream.range(0, Journal.KEPT).mapToObj(i -> "/a" + (69 - i)).toList();
      assertEquals(latest, column(state.get("failures"), "path"));
      assertEquals(1_001, column(state.get("failures"), "exception").get(0).length());
      JsonObject letters = state.getAsJsonObject("deadLetters");
      assertEquals(latest, column(letters.get("recent"), "path"));
      assertEquals("{\"closed\":70}", letters.get("byReason").toString());
    }
  }

  @Test
  void anExceptionThatCannotBePrintedOrIsItsOwnCauseIsStillShown() {
    class Unprintable extends RuntimeException {
      private static final long serialVersionUID = 1;

      @Override
      public String getMessage() {
        throw new UnsupportedOperationException();
      }
    }
    Exception inner = new Unprintable();
    Exception outer = new IOException("outer", inner);
    inner.initCause(outer);

    String stack = Json.stack(outer);
    assertTrue(stack.contains("Unprintable (its text could not be read)"), stack);
    assertTrue(stack.endsWith("and more causes\n"), stack);
  }

  @Test
  void servesOnlyReadsOfItsOwnFilesToKnownHosts() throws IOException {
    try (WebConsole console = WebConsole.builder(rig.system()).allowHost("Ops.example").start()) {
      Client.Response page = Client.send(console, "GET /", LOCAL);
      assertEquals(200, page.status());
      assertTrue(page.head().contains("default-src 'none'"), page.head());
      assertEquals(200, Client.send(console, "HEAD /", "Host: ops.example:443").status());
      assertEquals(403, Client.send(console, "GET /api/state", "Host: other.example").status());
      assertEquals(403, Client.send(console, "GET /api/state").status());
      assertEquals(405, Client.send(console, "POST /api/state", LOCAL).status());
      assertEquals(404, Client.send(console, "GET /WebConsole.class", LOCAL).status());
      assertEquals(400, Client.send(console, "GET /api/state?filter=%zz", LOCAL).status());
    }
  }

  @Test
  void aParameterThatMakesNoSenseIsQuoted() throws IOException {
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      for (String query : List.of("state?sort=size", "state?order=size", "node?path=size")) {
        Client.Response refusal = Client.send(console, "GET /api/" + query, LOCAL);
        assertEquals(400, refusal.status());
        assertTrue(refusal.body().contains("got \"size\""), refusal.body());
      }
    }
  }

  @Test
  void aTokenGuardsEveryPath() throws IOException {
    try (WebConsole console = WebConsole.builder(rig.system()).token(TOKEN).start()) {
      String basic = "Basic " + Base64.getEncoder().encodeToString(("me:" + TOKEN).getBytes(UTF_8));
      for (String request :
          List.of("GET /", "GET /api/state", "GET /api/node?path=/", "GET /dom.js")) {
        assertEquals(401, Client.send(console, request, LOCAL).status());
        for (String wrong : List.of("", TOKEN, "Bearer", "Bearer " + TOKEN + "0", "Basic ?")) {
          assertEquals(
              401, Client.send(console, request, LOCAL, "Authorization: " + wrong).status(), wrong);
        }
        for (String right : List.of("Bearer " + TOKEN, basic)) {
          assertEquals(
              200, Client.send(console, request, LOCAL, "Authorization: " + right).status(), right);
        }
      }
    }
  }

  @Test
  void badSettingsFailAtTheCall() {
    WebConsole.Builder builder = WebConsole.builder(rig.system());
    assertThrows(IllegalArgumentException.class, () -> builder.port(65_536));
    assertThrows(IllegalArgumentException.class, () -> builder.allowHost("ops.example:80"));
    assertFalse(
        assertThrows(IllegalArgumentException.class, () -> builder.token("hunter2"))
            .getMessage()
            .contains("hunter2"));
  }

  @Test
  void aTakenPortIsNamedAndClosingLeavesNoThread() {
    WebConsole console = WebConsole.start(rig.system(), 0);
    try (console) {
      int port = console.uri().getPort();
      String problem =
          assertThrows(UncheckedIOException.class, () -> WebConsole.start(rig.system(), port))
              .getMessage();
      assertTrue(problem.contains(":" + port), problem);
      assertTrue(threads().size() >= 2, "the sampler and the server's own");
      assertTrue(threads().stream().allMatch(Thread::isDaemon));
    }
    console.close();
    Rig.until(() -> threads().isEmpty());
  }

  private static List<Thread> threads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(
            thread ->
                thread.getName().matches("understudy-console.*|HTTP-Dispatcher|idle-timeout-task"))
        .toList();
  }
}
