package dev.understudy.console;

import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.ImmutableMap;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class PageTest {
  private static final String NAMES =
      "[...document.querySelectorAll('#tree .name code')].map(name => name.textContent)";

  private static final String FOCUSED = "document.activeElement.dataset.path";
  private static final ActorSpec<String> QUIET = ActorSpec.of(() -> (message, context) -> {});

  @TempDir static Path profile;
  private static Browser browser;

  @RegisterExtension final Rig rig = new Rig();

  @BeforeAll
  static void startBrowser() throws Exception {
    browser = Browser.start(profile);
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void showsTroubleAsTextFollowsTheSystemAndFilters() throws Exception {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.cause(rig);
      browser.open(console.uri(), 1280, 900);

      browser.awaitValue("shop,app," + Troubles.NAME + ",held", NAMES);
      browser.awaitValue(
          "100%", "document.querySelector('.bar.bad').style.getPropertyValue('--fill')");
      assertTrue(browser.evaluate(text("#failures pre")).contains(Troubles.TEXT));
      browser.awaitValue("true", text("#stalls") + ".includes('CountDownLatch.await')");
      assertEquals("/app/heldfull1", browser.evaluate(text("#letters")));
      assertEquals("0", browser.evaluate("document.images.length"));
      browser.awaitValue("(1) shop · Understudy console", "document.title");
      assertEquals(
          "true",
          browser.evaluate(
              "performance.getEntriesByType('resource').every(file => file.name.startsWith(location.origin))"));

      ActorRef<String> late =
          rig.system().spawn(ActorSpec.<String>of("late", () -> (message, context) -> {}));
      late.tell("one");
      browser.awaitValue("shop,app," + Troubles.NAME + ",held,late", NAMES);
      browser.awaitValue(
          "true", "document.querySelector('#handled-plot polygon').getBBox().height > 0");

      browser.evaluate("document.querySelector('#filter').focus()");
      browser.call("Input.insertText", Map.of("text", "hel"));
      browser.awaitValue("shop,app,held", NAMES);
      assertEquals("None", browser.evaluate(text("#failures")));
      assertEquals("?filter=hel", browser.evaluate("location.search"));

      browser.evaluate("document.querySelector('#pause').click()");
      assertEquals("paused", browser.evaluate(text("#status")));
      browser.evaluate("document.querySelector('#pause').click()");
      browser.awaitValue("live", text("#status"));
    }
    browser.awaitValue("true", text("#status") + ".startsWith('disconnected')");

    String token = "0123456789abcdef";
    try (WebConsole guarded = WebConsole.builder(rig.system()).token(token).start()) {
      String address = "http://me:" + token + "@" + guarded.uri().getAuthority() + "/?filter=late";
      browser.call("Page.navigate", Map.of("url", address));
      browser.awaitValue("shop,late", NAMES);
    }
  }

  @Test
  void problemsComeFirstAndAClickOpensOne() throws Exception {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.causeEveryProblem(rig);
      browser.open(console.uri(), 1280, 900);

      browser.awaitValue(
          "given up/batch,stuck/ops/store,restarting/ops/sink,restarting/ops/parser,paused/ops/feeder",
          all("#problems li", "row => row.children[0].textContent + row.children[1].textContent"));
      assertEquals("on /ops/sink", browser.evaluate(text("#problems li:last-child .why")));
      assertEquals("stuck", browser.evaluate(text("tr[data-key='/ops/store'] .pill.bad")));
      browser.awaitValue(
          "true", "/\\d s$/.test(" + text("tr[data-key='/ops/store'] .callMillis") + ")");

      browser.click("tr[data-key='/ops/store'] .state");
      browser.awaitValue("true", text("#node-stacks") + ".includes('CountDownLatch.await')");
      String policy = rig.system().snapshot().children().get(0).policy().orElseThrow();
      assertEquals(policy, browser.evaluate(text("[data-key=Policy] dd")));

      browser.click("#problems a[data-path='/batch']");
      browser.awaitValue("true", text("#node-failures") + ".includes('NumberFormatException')");
      assertEquals("given up", browser.evaluate(text("#node-state .pill")));
      assertEquals("?node=%2Fbatch", browser.evaluate("location.search"));

      browser.click("#node-close");
      browser.click("#problem-counts [data-key=paused]");
      browser.awaitValue("shop,ops,feeder", NAMES);
    }
  }

  @Test
  void showsAwaitsLimitsStashesKeysAndGauges() throws Exception {
    EverydayActorsTest.start(rig.system());
    rig.system()
        .addGauges(
            "/carts",
            () -> ImmutableMap.of("oldestMillis", 61_000L, "stuckKeys", 2L, "<b>", 1_234L));
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      browser.open(console.uri(), 1280, 900);

      assertEquals(
          "running,awaiting,rate-limited,stuck1,000 active keys",
          browser.evaluate(all("#tree .state", "cell => cell.textContent")));
      assertEquals("2", browser.evaluate(text("tr[data-key='/awaiter'] .stashed")));
      assertEquals(
          "Oldest message,1 min 1 s,Stuck keys,2,<b>,1,234",
          browser.evaluate(all("#gauges dt, #gauges dd", "cell => cell.textContent")));
      assertEquals("2 stuck keys", browser.evaluate(text("#problems .why")));
    }
  }

  @Test
  void aRefreshThatReordersTheRowsKeepsFocusSelectionAndScrolling() throws Exception {
    List<ActorRef<String>> actors = new ArrayList<>();
    IntStream.range(0, 600).forEach(i -> actors.add(rig.system().spawn(QUIET.withName("a" + i))));
    actors.get(599).tell("work");
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      browser.open(console.uri(), 1280, 600);
      browser.click("[data-sort=handled]");
      browser.awaitValue("/a599", NAMES + "[0]");
      browser.click("tr[data-key='/a30'] a");
      browser.awaitValue("/a30", "document.querySelector('tr[aria-current]').dataset.key");
      browser.evaluate("document.querySelector(`tr[data-key='/a40'] a`).focus()");
      browser.evaluate(
          "getSelection().selectAllChildren(document.querySelector(`tr[data-key='/a40'] code`))");
      browser.evaluate("document.querySelector('#nodes').scrollTop = 700");
      browser.evaluate("scrollTo(0, 100)");

      for (int i : List.of(40, 40, 40, 598, 598)) {
        actors.get(i).tell("work");
      }
      browser.awaitValue("/a40,/a598,/a599", NAMES + ".slice(0, 3)");

      assertEquals("/a40", browser.evaluate(FOCUSED));
      assertEquals("/a40", browser.evaluate("getSelection()"));
      assertEquals(
          "700,100", browser.evaluate("[document.querySelector('#nodes').scrollTop, scrollY]"));
      assertEquals(
          "/a30", browser.evaluate("document.querySelector('tr[aria-current]').dataset.key"));
      assertEquals("/a30", browser.evaluate(text("#node-path")));

      actors.get(40).stop();
      browser.awaitValue("true", "document.activeElement.closest('tr').matches('.gone')");
      assertEquals("/a40", browser.evaluate(FOCUSED));
    }
  }

  @Test
  void theKeyboardAloneSortsOpensAndCloses() throws Exception {
    List.of("b", "a").forEach(name -> rig.system().spawn(QUIET.withName(name)));
    try (WebConsole console = WebConsole.start(rig.system(), 0)) {
      browser.open(console.uri(), 1280, 900);
      browser.press("/");
      assertEquals(
          "filter,", browser.evaluate("[document.activeElement.id, document.activeElement.value]"));
      tabTo("[data-sort=name]");
      browser.press("Enter");
      browser.awaitValue("/a,/b,understudy", NAMES);
      assertEquals("ascending", browser.evaluate("document.activeElement.parentElement.ariaSort"));

      tabTo("#tree a");
      browser.press("ArrowDown");
      browser.press("Enter");
      browser.awaitValue("actor", text("[data-key=Kind] dd"));
      assertEquals("/b", browser.evaluate(text("#node-path:focus")));
      browser.press("Escape");
      assertEquals(
          "true,/b", browser.evaluate("[document.querySelector('#node').hidden, " + FOCUSED + "]"));
    }
  }

  private static void tabTo(String selector) throws Exception {
    String reached = "document.activeElement.matches('" + selector + "')";
    for (int tabs = 0; tabs < 20 && browser.evaluate(reached).equals("false"); tabs++) {
      browser.press("Tab");
    }
    assertEquals("true", browser.evaluate(reached), selector);
  }

  @Test
  void aPhoneNeverScrollsSideways() throws Exception {
    try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
      Troubles.causeEveryProblem(rig);
      rig.system().spawn(Troubles.parser("long".repeat(100))).tell("wide".repeat(100));
      browser.open(console.uri(), 360, 700);
      browser.awaitValue("6", "document.querySelectorAll('#problems li').length");
      String overflowing =
          "[...document.querySelectorAll('html, #nodes, #problems, aside')]"
              + ".filter(box => box.scrollWidth > Math.min(box.clientWidth, 360)).map(box => box.id || 'page')";
      assertEquals("", browser.evaluate(overflowing));

      browser.click("#problems a[data-path^='/long']");
      browser.awaitValue("true", text("#node-stacks") + ".includes('widewide')");
      assertEquals("", browser.evaluate(overflowing));
      browser.evaluate("history.back()");
      browser.awaitValue("true", "document.querySelector('#node').hidden");
    }
  }

  @Test
  void noNameChangesTheOrderOfTheTextAroundIt() throws Exception {
    // The second first closes any isolate that it is put in.
    for (String name : List.of("a\u202eb", "a\u2069\u2069\u202eb")) {
      ActorSystem system = rig.build(builder -> builder.name(name));
      try (WebConsole console = WebConsole.start(system, 0)) {
        Policy patient = Policy.oneForOne().withBackoff(ofHours(1), ofHours(1));
        Supervisor.create(system, name, patient).start(Troubles.parser("parser")).tell(name);
        browser.open(console.uri(), 1400, 900);
        browser.awaitValue("/" + name + "/parser", text("#problems a"));
        browser.awaitValue("1", "document.querySelectorAll('#failures summary').length");

        assertEquals(
            "",
            browser.evaluate(
                """
                [...document.querySelectorAll('h1, #problems li, #tree .name, summary')].filter(line => {
                  const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
                  const lefts = [];
                  while (texts.nextNode()) {
                    for (const letter of texts.currentNode.data.matchAll(/[a-z]/g)) {
                      const range = new Range();
                      range.setStart(texts.currentNode, letter.index);
                      range.setEnd(texts.currentNode, letter.index + 1);
                      lefts.push(range.getBoundingClientRect().left);
                    }
                  }
                  return lefts.some((left, i) => left < lefts[i - 1]);
                }).map(line => line.textContent)
                """));
      }
    }
  }

  private static String all(String selector, String function) {
    return "[...document.querySelectorAll(`" + selector + "`)].map(" + function + ")";
  }

  private static String text(String selector) {
    return "document.querySelector(`" + selector + "`).textContent";
  }
}
