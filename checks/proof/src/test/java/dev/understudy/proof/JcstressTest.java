package dev.understudy.proof;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Fork;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.openjdk.jcstress.Main;
import org.openjdk.jcstress.infra.runners.TestList;

/** Runs the jcstress cases, or those that {@code -Dproof.only=REGEX} finds. */
@Slow
class JcstressTest {
  private static final Pattern ONLY = Pattern.compile(System.getProperty("proof.only", ""));

  @Test
  void noCaseHasAForbiddenOutcome() throws Exception {
    List<String> cases = TestList.tests().stream().filter(ONLY.asPredicate()).sorted().toList();
    assertFalse(cases.isEmpty(), "no jcstress case matches proof.only=" + ONLY);
    // A case with one actor races a thread of the library's, which needs the other core.
    for (int actors = 1; actors <= 2; actors++) {
      int wanted = actors;
      run(
          actors,
          cases.stream().filter(name -> TestList.getInfo(name).threads() == wanted).toList());
    }
  }

  private static void run(int cpus, List<String> cases) throws Exception {
    if (cases.isEmpty()) {
      return;
    }
    String options =
        "-v -f 1 -fsm 1 -sc false -af NONE -pth false -hs 256 -spinStyle THREAD_YIELD"
            + " -strideSize 64 -strideCount 4 -iters 3 -jvmArgs -XX:+UseSerialGC"
            + " -time %d -c %d -r jcstress/%d -t %s";
    String selector = cases.stream().map(Pattern::quote).collect(Collectors.joining("|"));
    String[] arguments =
        options.formatted(Effort.scale(1_000), cpus, cpus, selector).split(" ", -1);
    try (Fork jcstress = Fork.start(List.of(), Main.class, arguments)) {
      int exitCode = jcstress.process().waitFor();
      Path log = Path.of("jcstress-" + cpus + ".log").toAbsolutePath();
      String output = jcstress.out() + jcstress.err();
      Files.writeString(log, output, UTF_8);
      assertEquals(0, exitCode, () -> jcstress.err() + "see " + log);
      // jcstress also exits with 0 when it has skipped a case, as it does for want of cores.
      for (String name : cases) {
        assertTrue(output.contains("[OK] " + name), () -> name + " did not run; see " + log);
      }
    }
  }
}
