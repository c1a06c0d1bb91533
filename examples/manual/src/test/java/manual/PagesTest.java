package manual;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the pages that a newcomer reads first to the sources that they quote. */
class PagesTest {
  private static List<Path> filesUnder(Path folder, String ending) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(file -> file.toString().endsWith(ending)).toList();
    }
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(m -> m.group(1)).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"tutorial", "recipes"})
  void everyProgramIsShownWhole(String name) throws IOException {
    String page = Page.named(name).text();
    List<Path> sources = filesUnder(Path.of("src/main/java", name), ".java");
    assertFalse(sources.isEmpty());
    for (Path source : sources) {
      assertTrue(page.contains("```java\n" + Page.read(source) + "```"), source::toString);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "tutorial, examples/manual/src/test/java/tutorial/ShopTest.java",
    "tutorial, checks/outside/maven/pom.xml",
    "installing, checks/outside/gradle/quickstart/build.gradle",
    "installing, checks/outside/kotlin/src/main/kotlin/Quickstart.kt"
  })
  void thePageShowsTheFileThatIsBuilt(String page, String file) {
    assertTrue(Page.named(page).text().contains(Page.read(Page.ROOT.resolve(file))));
  }

  @Test
  void theIndexListsEveryPage() throws IOException {
    String index = Page.named("README").text();
    List<String> unlisted =
        filesUnder(Page.ROOT.resolve("docs"), ".md").stream()
            .map(page -> page.getFileName().toString())
            .filter(page -> !page.equals("README.md") && !index.contains("(" + page + ")"))
            .toList();
    assertEquals(List.of(), unlisted);
  }

  @Test
  void everyPageNamesTheCurrentVersion() throws IOException {
    String current = matches("<version>(.*?)<", Page.read(Page.ROOT.resolve("pom.xml"))).get(0);
    List<Path> pages = new ArrayList<>(filesUnder(Page.ROOT.resolve("docs"), ".md"));
    pages.add(Page.ROOT.resolve("README.md"));
    String named = "understudy-[a-z-]+(?::|</artifactId>\\s*<version>)(\\d[\\d.]*\\d)";
    for (Path page : pages) {
      matches(named, Page.read(page)).forEach(found -> assertEquals(current, found, "" + page));
    }
  }

  /** The page quotes messages in the first cell of each row, with "..." for what varies. */
  @Test
  void everyQuotedErrorIsInTheLibraries() throws IOException {
    StringBuilder sources = new StringBuilder();
    List<Path> modules = new ArrayList<>();
    try (Stream<Path> addons = Files.list(Page.ROOT.resolve("addons"))) {
      modules.addAll(addons.toList());
    }
    modules.addAll(List.of(Page.ROOT.resolve("core"), Page.ROOT.resolve("supervisor")));
    for (Path module : modules) {
      if (Files.isDirectory(module.resolve("src/main"))) {
        for (Path file : filesUnder(module.resolve("src/main"), ".java")) {
          sources.append(Page.read(file).replaceAll("\"\\s*\\+\\s*\"", "").replace("\\\"", "\""));
        }
      }
    }
    List<String> quoted =
        matches("(?m)^\\| (`.*?) \\|", Page.named("errors").text()).stream()
            .flatMap(cell -> Pattern.compile("`[^`]+`").matcher(cell).results())
            .map(MatchResult::group)
            .flatMap(quote -> Stream.of(quote.replace("`", "").split("\\.\\.\\.", -1)))
            .map(String::strip)
            .toList();
    assertFalse(quoted.isEmpty());
    assertEquals(List.of(), quoted.stream().filter(text -> sources.indexOf(text) < 0).toList());
  }
}
