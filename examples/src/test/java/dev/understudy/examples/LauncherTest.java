package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.ServerSocket;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LauncherTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          nope                      | 'nope'
          worker --jobs -1          | got '-1'
          worker --workers 0        | from 1 to 10000, got '0'
          worker --crash-rate 5%    | got '5%'
          worker --crash-rate NaN   | got 'NaN'
          worker --job 5            | --jobs
          echo --console 65536      | got '65536'
          checksum                  | DIR
          http --capacity 0         | got '0'
          pipeline --seconds 0.5    | got '0.5'
          bank --crash-rate 1       | below 1
          ledger --hosts 2          | needs --database
          ledger --database bank.db | jdbc:postgresql:
          crawl --rate 0            | got '0'
          """)
  void aBadCommandLineIsExplained(String arguments, String explanation) {
    assertEquals(2, run(arguments));
    assertContains(err.toString(), explanation);
    assertEquals("", out.toString());
  }

  @Test
  void theHelpListsEveryDemoAndEachHasItsOwn() {
    for (String demo :
        List.of("worker", "echo", "checksum", "http", "tcp-echo", "pipeline", "bank", "crawl")) {
      out.getBuffer().setLength(0);
      assertEquals(0, run("--help"));
      assertContains(out.toString(), "\n  " + demo + " ");
      assertEquals(0, run(demo + " --help"));
      assertContains(out.toString(), "--console=PORT");
    }
  }

  @Test
  void aTakenPortGetsOneLine() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, Demos.HOST)) {
      assertEquals(1, run("http --port " + taken.getLocalPort()));
      assertContains(err.toString(), "http: cannot listen on 127.0.0.1:" + taken.getLocalPort());
      assertEquals(1, err.toString().lines().count());
    }
  }

  private int run(String arguments) {
    return Launcher.commandLine()
        .setOut(new PrintWriter(out, true))
        .setErr(new PrintWriter(err, true))
        .execute(Splitter.on(' ').splitToList(arguments).toArray(String[]::new));
  }
}
