package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs a copy of {@code examples/run} beside stand-ins for Maven and Java. */
class RunScriptTest {
  @TempDir Path scratch;
  private Path checkout;
  private Path source;

  private record Outcome(int code, String out, String err, long pid) {}

  @BeforeEach
  void layOut() throws IOException {
    checkout = scratch.resolve("my checkout");
    source = Files.createDirectories(checkout.resolve("core/src/main")).resolve("A.java");
    Files.writeString(source, "");
    Path script = Files.createDirectories(checkout.resolve("examples")).resolve("run");
    Files.copy(Path.of("run"), script, StandardCopyOption.COPY_ATTRIBUTES);
    Files.createSymbolicLink(scratch.resolve("link"), Path.of("my checkout/examples/run"));
    tool("mvn", "cat; echo noise; : > examples/target/understudy-demos.jar");
    tool("java", "shift 2; printf '%s|' $$ \"$@\"; cat");
  }

  @Test
  void buildsOnceAndThenBecomesJavaWithTheArgumentsAndTheInput() throws Exception {
    Outcome first = run();
    assertEquals(first.pid + "|echo|two words|*|input", first.out);
    assertEquals("Building the demos...\n", first.err);
    assertEquals("", run().err);
  }

  @Test
  void buildsAgainAfterAChangeAndRunsNothingStaleIfThatFails() throws Exception {
    assertEquals(0, run().code);
    Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(600)));
    tool("mvn", "echo A.java does not compile; exit 1");

    Outcome broken = run();
    assertEquals(1, broken.code);
    assertEquals("", broken.out);
    assertContains(broken.err, "A.java does not compile");
  }

  @Test
  void takesOverTheLockOfABuildThatWasKilled() throws Exception {
    Process gone = new ProcessBuilder("true").start();
    gone.waitFor();
    Path home = Files.createDirectories(checkout.resolve("examples/target/run"));
    Files.createSymbolicLink(home.resolve("lock"), Path.of(Long.toString(gone.pid())));
    assertEquals(0, run().code);
  }

  private void tool(String name, String body) throws IOException {
    Path tool = Files.createDirectories(scratch.resolve("bin")).resolve(name);
    Files.writeString(tool, "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(tool, PosixFilePermissions.fromString("rwx------"));
  }

  private Outcome run() throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder("./link", "echo", "two words", "*")
            .directory(scratch.toFile())
            .redirectInput(Files.writeString(scratch.resolve("input"), "input").toFile());
    builder.environment().put("JAVA_HOME", scratch.toString());
    builder.environment().remove("JAVA_OPTS");
    builder.environment().put("PATH", scratch.resolve("bin") + ":" + System.getenv("PATH"));
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Outcome(process.waitFor(), out, err, process.pid());
  }
}
