package manual;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A page of the manual, read for its programs and for the output that it shows under each. */
record Page(String text) {
  static final Path ROOT = Path.of("../..");

  private static final Pattern PROGRAM =
      Pattern.compile("(?s)```java\npackage (\\w+);(?:(?!```).)*?class (\\w+)");

  static Page named(String name) {
    return new Page(read(ROOT.resolve("docs").resolve(name + ".md")));
  }

  static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the full names of the classes that the page shows. */
  List<String> classes() {
    return PROGRAM.matcher(text).results().map(m -> m.group(1) + "." + m.group(2)).toList();
  }

  /** Returns the lines of the first text block after a program, or of a later one. */
  List<String> blockAfter(Class<?> program, int skipped) {
    String rest = text.substring(text.indexOf("class " + program.getSimpleName() + " "));
    Matcher blocks = Pattern.compile("(?s)```text\n(.*?)```").matcher(rest);
    return blocks.results().skip(skipped).findFirst().orElseThrow().group(1).lines().toList();
  }

  List<String> outputOf(Class<?> program) {
    return blockAfter(program, 0);
  }
}
