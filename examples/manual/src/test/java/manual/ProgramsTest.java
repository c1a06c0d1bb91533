package manual;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Fork;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import recipes.Acknowledge;
import recipes.CtrlC;
import recipes.SurviveARestart;
import recipes.TooManyRequests;
import tutorial.Step2;
import tutorial.Step8;

/** Runs each program of the tutorial and the recipes in a JVM of its own, as a reader would. */
class ProgramsTest {
  private static final Page BOTH =
      new Page(Page.named("tutorial").text() + Page.named("recipes").text());
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  private static final List<Class<?>> WITH_A_TEST_OF_THEIR_OWN =
      List.of(
          Step8.class,
          TooManyRequests.class,
          Acknowledge.class,
          CtrlC.class,
          SurviveARestart.class);

  static List<Class<?>> programs() throws ClassNotFoundException {
    List<Class<?>> programs = new ArrayList<>();
    for (String name : BOTH.classes()) {
      Class<?> type = Class.forName(name);
      if (Stream.of(type.getMethods()).anyMatch(method -> method.getName().equals("main"))) {
        programs.add(type);
      }
    }
    programs.removeAll(WITH_A_TEST_OF_THEIR_OWN);
    return programs;
  }

  private static Fork start(Class<?> program, String... arguments) throws IOException {
    return Fork.startWithoutLogback(List.of(), program, arguments);
  }

  private static List<String> run(Class<?> program, String... arguments) throws Exception {
    try (Fork fork = start(program, arguments)) {
      assertEquals(0, fork.exitCode(), fork::err);
      return fork.out().lines().toList();
    }
  }

  /** Waits for the first line, which must be the page's but for the port, and returns its URL. */
  private static URI addressOf(Class<?> program, Fork fork) {
    await().atMost(PATIENCE).until(() -> fork.out().contains("\n"));
    String line = fork.out().lines().findFirst().orElseThrow();
    assertEquals(
        BOTH.outputOf(program).get(0).replaceAll(":\\d+", ""), line.replaceAll(":\\d+", ""));
    return URI.create(line.substring(line.indexOf("http:")));
  }

  private static HttpResponse<String> get(HttpClient client, URI uri) throws Exception {
    return client.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
  }

  @ParameterizedTest
  @MethodSource("programs")
  void printsWhatThePageShows(Class<?> program) throws Exception {
    assertEquals(BOTH.outputOf(program), run(program));
  }

  @Test
  void theFirstCrashIsPrintedAsThePageShows() throws Exception {
    try (Fork fork = start(Step2.class)) {
      assertEquals(0, fork.exitCode(), fork::err);
      assertTrue(
          fork.err().lines().toList().containsAll(BOTH.blockAfter(Step2.class, 1)), fork::err);
    }
  }

  @Test
  void theConsoleShowsTheShopUntilTheProcessIsToldToEnd() throws Exception {
    try (Fork fork = start(Step8.class, "0")) {
      URI state = addressOf(Step8.class, fork).resolve("/api/state");
      HttpClient client = HttpClient.newHttpClient();
      await().atMost(PATIENCE).until(() -> get(client, state).body().contains("/shop/orders"));
      await().atMost(PATIENCE).until(() -> get(client, state).body().contains("cannot add -1"));

      fork.process().destroy();
      assertEquals(143, fork.exitCode(), fork::err);
    }
  }

  @Test
  void aFullMailboxAnswers429() throws Exception {
    try (Fork fork = start(TooManyRequests.class)) {
      URI uri = addressOf(TooManyRequests.class, fork);
      HttpClient client = HttpClient.newHttpClient();
      assertEquals(202, get(client, uri).statusCode());
      assertEquals(202, get(client, uri).statusCode());
      await().atMost(PATIENCE).until(() -> get(client, uri).statusCode() == 429);
    }
  }

  @Test
  void eachDeliveryIsSettledOnceInAnyOrder() throws Exception {
    assertEquals(
        BOTH.outputOf(Acknowledge.class).stream().sorted().toList(),
        run(Acknowledge.class).stream().sorted().toList());
  }

  @Test
  void aSignalStopsTheActorsBeforeTheJvmExits() throws Exception {
    try (Fork fork = start(CtrlC.class)) {
      await().atMost(PATIENCE).until(() -> fork.out().contains("\n"));
      fork.process().destroy();
      assertEquals(143, fork.exitCode(), fork::err);
      assertEquals(BOTH.outputOf(CtrlC.class), fork.out().lines().toList());
    }
  }

  @Test
  void aSecondProcessGoesOnFromTheFirst(@TempDir Path folder) throws Exception {
    String file = folder.resolve("visits.db").toString();
    List<String> lines = new ArrayList<>(run(SurviveARestart.class, file));
    lines.addAll(run(SurviveARestart.class, file));
    assertEquals(BOTH.outputOf(SurviveARestart.class), lines);
  }
}
