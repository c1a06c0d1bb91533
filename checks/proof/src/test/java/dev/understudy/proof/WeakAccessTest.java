package dev.understudy.proof;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.openjdk.jcstress.infra.runners.TestList;

/** Keeps the jcstress suites in step with the library. */
class WeakAccessTest {
  /** A full fence is left out: it weakens nothing, and no case has failed for want of one. */
  private static final Pattern WEAK =
      Pattern.compile(
          "\\.(set|get|weakCompareAndSet|compareAndExchange|getAnd\\w+)(Release|Acquire|Opaque|Plain)\\("
              + "|\\.lazySet\\(|VarHandle\\.(?!full)\\w+Fence\\(");

  @Test
  void everyClassWithAnAccessWeakerThanVolatileHasAJcstressSuite() throws IOException {
    List<String> weak = new ArrayList<>();
    for (String module : List.of("core", "supervisor")) {
      Path sources = Path.of(System.getProperty("proof.root"), module, "src", "main", "java");
      try (Stream<Path> files = Files.walk(sources)) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          if (WEAK.matcher(Files.readString(file)).find()) {
            weak.add(file.getFileName().toString().replace(".java", ""));
          }
        }
      }
    }
    assertTrue(weak.contains("Mailbox"), "the search misses the mailbox: " + weak);
    String cases = String.join(" ", TestList.tests());
    weak.removeIf(name -> cases.contains("." + name + "Races."));
    assertEquals(List.of(), weak, "each needs jcstress cases in proof, in a class <Name>Races");
  }
}
