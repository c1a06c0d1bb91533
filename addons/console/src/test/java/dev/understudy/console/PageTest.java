package dev.understudy.console;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.fixtures.Rig;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class PageTest {
  private static final String NAMES =
      "[...document.querySelectorAll('#tree code')].map(name => name.textContent)";

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void showsTroubleAsTextFollowsTheSystemAndFilters(@TempDir Path profile) throws Exception {
    try (Browser browser = Browser.start(profile)) {
      try (WebConsole console = WebConsole.start(Troubles.system(rig), 0)) {
        Troubles.cause(rig);
        browser.call("Page.navigate", Map.of("url", console.uri().toString()));

        browser.awaitValue("shop,app," + Troubles.NAME + ",held", NAMES);
        browser.awaitValue(
            "100%", "document.querySelector('.bar.bad').style.getPropertyValue('--fill')");
        assertTrue(browser.evaluate(text("#failures pre")).contains(Troubles.TEXT));
        browser.awaitValue("true", text("#stalls") + ".includes('CountDownLatch.await')");
        assertEquals("/app/heldfull1", browser.evaluate(text("#letters")));
        assertEquals("0", browser.evaluate("document.images.length"));
        assertEquals("shop · Understudy console", browser.evaluate("document.title"));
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
        String address =
            "http://me:" + token + "@" + guarded.uri().getAuthority() + "/?filter=late";
        browser.call("Page.navigate", Map.of("url", address));
        browser.awaitValue("shop,late", NAMES);
      }
    }
  }

  private static String text(String selector) {
    return "document.querySelector('" + selector + "').textContent";
  }
}
