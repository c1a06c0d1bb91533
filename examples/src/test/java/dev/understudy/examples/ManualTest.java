package dev.understudy.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps the manual's code honest: each Java block is a run of lines from a compiled source. */
class ManualTest {
  private static final Pattern BLOCK =
      Pattern.compile("(?ms)^[ \\t]*```java[ \\t]*$(.*?)^[ \\t]*```");
  private static final Pattern COMPILED = Pattern.compile("(.*/)?src/\\w+/java/.*\\.java");

  @Test
  void everyJavaBlockComesFromASource() throws IOException {
    List<String> sources = new ArrayList<>();
    Map<String, String> pages = new TreeMap<>();
    for (Path file : files(Demos.ROOT)) {
      String name = Demos.ROOT.relativize(file).toString().replace('\\', '/');
      if (COMPILED.matcher(name).matches()) {
        sources.add(unindent(Files.readString(file)));
      } else if (name.equals("README.md") || (name.startsWith("docs/") && name.endsWith(".md"))) {
        pages.put(name, Files.readString(file));
      }
    }
    assertFalse(pages.isEmpty(), "no pages under " + Demos.ROOT);

    List<String> strays = new ArrayList<>();
    pages.forEach(
        (name, page) -> strayLines(page, sources).forEach(line -> strays.add(name + ":" + line)));
    assertEquals(List.of(), strays, "blocks that no source holds, line for line");
  }

  @Test
  void onlyWholeLinesInOrderMatch() {
    List<String> sources = List.of(unindent("class A {\n  int a;\n  int b;\n  int c;\n}"));
    assertEquals(List.of(), strayLines("```java\nint a;\nint b;\n```\n```sh\nls\n```", sources));
    assertEquals(List.of(2L), strayLines("text\n```java\nint a;\nint c;\n```", sources));
    assertEquals(List.of(1L), strayLines("  ```java\n  a;\n  ```", sources));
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
