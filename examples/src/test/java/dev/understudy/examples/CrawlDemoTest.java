package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Fork;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CrawlDemoTest {
  @Test
  void writesEachPageOnceRetriesTheBusyOnesAndGivesUpOnTheBrokenOne() throws Exception {
    try (Fork demo = Demos.start("crawl", "--pages=60", "--rate=40")) {
      assertEquals(0, demo.exitCode(), demo::err);
      assertEquals(
          IntStream.rangeClosed(1, 60).boxed().toList(),
          demo.out()
              .lines()
              .map(line -> Integer.valueOf(line.substring(1, line.indexOf(' '))))
              .sorted()
              .toList());
      assertContains(demo.err(), "/broken answered 500");
      assertEquals(1, demo.err().lines().filter(line -> line.startsWith("gave up")).count());
      // A request for each page, one more for each of six busy pages, and three for the broken one.
      assertContains(demo.err(), "done after 69 requests");
    }
  }
}
