package dev.understudy.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps the manual honest: its Java blocks are lines of compiled sources, and its links work. */
class ManualTest {
  private static final Pattern BLOCK =
      Pattern.compile("(?ms)^[ \\t]*```java[ \\t]*$(.*?)^[ \\t]*```");
  private static final Pattern LINK = Pattern.compile("]\\((?!\\w+:)([^)#]*)(?:#([^)]*))?\\)");
  private static final Pattern COMPILED = Pattern.compile("(.*/)?src/\\w+/java/.*\\.java");

  @Test
  void everyJavaBlockComesFromASource() throws IOException {
    List<String> sources = new ArrayList<>();
    for (Path file : files(Demos.ROOT)) {
      if (COMPILED.matcher(nameOf(file)).matches()) {
        sources.add(unindent(Files.readString(file)));
      }
    }
    List<String> strays = new ArrayList<>();
    pages()
        .forEach(
            (name, page) ->
                strayLines(page, sources).forEach(line -> strays.add(name + ":" + line)));
    assertEquals(List.of(), strays, "blocks that no source holds, line for line");
  }

  @Test
  void onlyWholeLinesInOrderMatch() {
    List<String> sources = List.of(unindent("class A {\n  int a;\n  int b;\n  int c;\n}"));
    assertEquals(List.of(), strayLines("```java\nint a;\nint b;\n```\n```sh\nls\n```", sources));
    assertEquals(List.of(2L), strayLines("text\n```java\nint a;\nint c;\n```", sources));
    assertEquals(List.of(1L), strayLines("  ```java\n  a;\n  ```", sources));
  }

  @Test
  void everyLinkLeadsToAFileAndAHeading() throws IOException {
    List<String> broken = new ArrayList<>();
    for (Map.Entry<String, String> page : pages().entrySet()) {
      Path from = Demos.ROOT.resolve(page.getKey());
      for (MatchResult link : LINK.matcher(page.getValue()).results().toList()) {
        Path to = link.group(1).isEmpty() ? from : from.resolveSibling(link.group(1));
        if (!Files.exists(to) || (link.group(2) != null && !anchors(to).contains(link.group(2)))) {
          broken.add(page.getKey() + ": " + link.group());
        }
      }
    }
    assertEquals(List.of(), broken);
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.matches("#+ .*"))
        .map(
            line -> line.replaceAll("^#+ |[^\\w -]", "").replace(' ', '-').toLowerCase(Locale.ROOT))
        .toList();
  }

  private static Map<String, String> pages() throws IOException {
    Map<String, String> pages = new TreeMap<>();
    for (Path file : files(Demos.ROOT)) {
      if (nameOf(file).matches("README\\.md|docs/.*\\.md")) {
        pages.put(nameOf(file), Files.readString(file));
      }
    }
    assertFalse(pages.isEmpty(), "no pages under " + Demos.ROOT);
    return pages;
  }

  private static String nameOf(Path file) {
    return Demos.ROOT.relativize(file).toString().replace('\\', '/');
  }

  /** Returns the numbers of the lines that open a block which none of the sources holds. */
  private static List<Long> strayLines(String page, List<String> sources) {
    return BLOCK
        .matcher(page)
        .results()
        .filter(
            block -> {
              String code = unindent(block.group(1));
              return sources.stream().noneMatch(source -> source.contains(code));
            })
        .map(block -> page.substring(0, block.start()).lines().count() + 1)
        .toList();
  }

  private static String unindent(String code) {
    return code.strip().lines().map(String::strip).collect(Collectors.joining("\n", "\n", "\n"));
  }

  private static List<Path> files(Path directory) throws IOException {
    List<Path> found = new ArrayList<>();
    try (Stream<Path> entries = Files.list(directory)) {
      for (Path entry : entries.toList()) {
        String name = entry.getFileName().toString();
        if (!name.startsWith(".") && !name.equals("target")) {
          found.addAll(Files.isDirectory(entry) ? files(entry) : List.of(entry));
        }
      }
    }
    return found;
  }
}
