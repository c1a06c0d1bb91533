package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Splitter;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PipelineDemoTest {
  private static final Pattern END =
      Pattern.compile("end: produced (\\d+), invalid (\\d+), accepted (\\d+)");

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theFileHoldsEveryAcceptedPointAndItsClosingLine(boolean signalled, @TempDir Path scratch)
      throws Exception {
    Path file = scratch.resolve("my metrics.csv");
    try (Fork demo =
        Demos.start("pipeline", signalled ? "--seconds=600" : "--seconds=1", "--out=" + file)) {
      if (signalled) {
        Rig.until(() -> Files.exists(file) && Files.readString(file).contains(",cpu,"));
        Demos.terminate(demo);
      }
      assertEquals(signalled ? 143 : 0, demo.exitCode(), demo::err);

      Matcher end = Demos.find(END, demo.out());
      long produced = Long.parseLong(end.group(1));
      long accepted = Long.parseLong(end.group(3));
      assertTrue(produced > 0);
      assertEquals(produced / 50, Long.parseLong(end.group(2)), "one point in 50 is invalid");
      assertEquals(produced - produced / 50, accepted);
      List<String> lines = Files.readAllLines(file);
      assertEquals("# end: " + accepted + " points", lines.get(lines.size() - 1));
      assertEquals(
          accepted,
          lines.subList(1, lines.size() - 1).stream()
              .mapToLong(row -> Long.parseLong(Splitter.on(',').splitToList(row).get(2)))
              .sum());
      assertEquals(0, Demos.ledger(demo).deadLettered());
      assertTrue(signalled || demo.out().contains("; mean memory "), demo::out);
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFullDiskEndsItEarlyAndIsNamed() throws Exception {
    try (Fork demo = Demos.start("pipeline", "--seconds=600", "--out=/dev/full")) {
      assertEquals(1, demo.exitCode());
      assertContains(demo.err(), "pipeline: cannot write /dev/full: ");
      assertEquals(1, Demos.ledger(demo).failed());
    }
  }
}
