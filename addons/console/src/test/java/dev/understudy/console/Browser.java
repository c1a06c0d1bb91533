package dev.understudy.console;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.understudy.fixtures.Rig;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One page in headless Chromium, driven through the DevTools protocol. */
final class Browser implements AutoCloseable {
  private final BlockingQueue<JsonObject> replies = new LinkedBlockingQueue<>();
  private final Process process;
  private WebSocket socket;
  private String session;
  private int lastId;

  private Browser(Path profile) throws IOException {
    List<String> command =
        Lists.newArrayList(
            executable(),
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
            "--remote-debugging-port=0",
            "--user-data-dir=" + profile);
    if (System.getProperty("user.name").equals("root")) {
      command.add("--no-sandbox");
    }
    command.add("about:blank");
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(profile.resolve("log").toFile())
            .start();
  }

  /** Starts Chromium. Without one the test is skipped, except under {@code CI=true}. */
  static Browser start(Path profile) throws Exception {
    Browser browser = new Browser(profile);
    try {
      browser.connect(profile.resolve("log"));
      return browser;
    } catch (Exception | AssertionError e) {
      browser.close();
      throw e;
    }
  }

  private static String executable() {
    Optional<Path> found =
        Splitter.on(File.pathSeparator)
            .splitToStream(System.getenv("PATH"))
            .flatMap(
                directory ->
                    Stream.of("chromium", "chromium-browser", "google-chrome")
                        .map(name -> Path.of(directory, name)))
            .filter(Files::isExecutable)
            .findFirst();
    String missing = "Chromium is not on the PATH, so the console's page is not tested";
    if (found.isEmpty()) {
      assertNotEquals("true", System.getenv("CI"), missing);
      System.err.println(missing);
    }
    assumeTrue(found.isPresent(), missing);
    return found.orElseThrow().toString();
  }

  private void connect(Path log) throws Exception {
    Pattern listening = Pattern.compile("DevTools listening on (ws://\\S+)\\s");
    Rig.until(() -> listening.matcher(Files.readString(log)).find() || !process.isAlive());
    Matcher address = listening.matcher(Files.readString(log));
    assertTrue(address.find(), Files.readString(log));
    socket =
        HttpClient.newHttpClient()
            .newWebSocketBuilder()
            .buildAsync(URI.create(address.group(1)), new Replies())
            .get();
    JsonElement target = call("Target.createTarget", Map.of("url", "about:blank")).get("targetId");
    session =
        call("Target.attachToTarget", Map.of("targetId", target, "flatten", true))
            .get("sessionId")
            .getAsString();
  }

  JsonObject call(String method, Map<String, Object> parameters) throws Exception {
    Map<String, Object> request =
        new HashMap<>(Map.of("id", ++lastId, "method", method, "params", parameters));
    request.put("sessionId", session);
    socket.sendText(new Gson().toJson(request), true).get();
    JsonObject reply = replies.take();
    assertEquals(lastId, reply.get("id").getAsInt());
    assertFalse(reply.has("error"), reply::toString);
    return reply.getAsJsonObject("result");
  }

  /** Returns the value of a script as text, or what it threw. */
  String evaluate(String script) throws Exception {
    JsonObject result =
        call("Runtime.evaluate", Map.of("expression", "String(" + script + ")"))
            .getAsJsonObject("result");
    return result.get(result.has("value") ? "value" : "description").getAsString();
  }

  void open(URI address, int width, int height) throws Exception {
    call(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", width < 600));
    call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
    call("Page.navigate", Map.of("url", address.toString()));
    awaitValue(
        "live",
        "location.href === '" + address + "' && document.querySelector('#status').textContent");
  }

  /** Presses a key, named as in a keyboard event. */
  void press(String key) throws Exception {
    int code = Map.of("Tab", 9, "Enter", 13, "Escape", 27, "ArrowDown", 40, "/", 191).get(key);
    String text = Map.of("Enter", "\r", "/", "/").getOrDefault(key, "");
    for (String type : List.of("keyDown", "keyUp")) {
      call(
          "Input.dispatchKeyEvent",
          Map.of("type", type, "key", key, "windowsVirtualKeyCode", code, "text", text));
    }
  }

  /** Clicks with the mouse, so that an element which something covers is missed. */
  void click(String selector) throws Exception {
    String element = "document.querySelector(`" + selector + "`)";
    awaitValue("true", element + " !== null");
    evaluate(element + ".scrollIntoView({block: 'nearest', inline: 'nearest'})");
    String box = element + ".getClientRects()[0]";
    double x = Double.parseDouble(evaluate(box + ".left + 5"));
    double y = Double.parseDouble(evaluate(box + ".top + 5"));
    for (String type : List.of("mousePressed", "mouseReleased")) {
      call(
          "Input.dispatchMouseEvent",
          Map.of("type", type, "x", x, "y", y, "button", "left", "clickCount", 1));
    }
  }

  void awaitValue(String expected, String script) {
    await()
        .pollInSameThread()
        .atMost(Rig.PATIENCE)
        .untilAsserted(() -> assertEquals(expected, evaluate(script), script));
  }

  @Override
  public void close() {
    // The whole family, so that none writes to the profile while it is being deleted.
    List<ProcessHandle> family = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    family.forEach(ProcessHandle::destroyForcibly);
    Rig.until(() -> family.stream().allMatch(child -> child.info().command().isEmpty()));
  }

  private final class Replies implements WebSocket.Listener {
    private final StringBuilder text = new StringBuilder();

    @Override
    public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
      text.append(part);
      if (last) {
        JsonObject message = JsonParser.parseString(text.toString()).getAsJsonObject();
        text.setLength(0);
        if (message.has("id")) {
          replies.add(message);
        }
      }
      from.request(1);
      return null;
    }
  }
}
