package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.hash.Hashing;
import dev.understudy.fixtures.Fork;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(value = OS.LINUX, disabledReason = "needs sha256sum, and names that are not UTF-8")
class ChecksumDemoTest {
  @TempDir Path scratch;

  @Test
  void givesWhatSha256sumGivesForOddNamesInAnAsciiLocale() throws Exception {
    run(
        new ProcessBuilder(
            "sh",
            "-ec",
            """
            mkdir -p 'my tree/sub' 'my tree/empty' other; cd 'my tree'; : > sub/zero
            for name in ' lead' '*' '%%41+$1' 'a\\\\b' 'new\\nline' 'cr\\r' 'gr\\303\\274n' 'bad\\377' sub.x; do
              echo "$name" > "$(printf "$name")"
            done
            echo outside > ../other/file; ln -s ../other linked; ln -s sub/zero alias; mkfifo pipe
            cd ..; find 'my tree' -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum > expected
            """));
    ProcessBuilder demo = Demos.command("checksum", "my tree/", "my tree/sub");
    demo.environment().put("LC_ALL", "C");
    assertEquals(
        List.of(
            "checksum: my tree/alias: Skipped, as it is a link",
            "checksum: my tree/linked: Skipped, as it is a link",
            "checksum: my tree/pipe: Skipped, as it is a FIFO"),
        errorsOf(demo.redirectOutput(scratch.resolve("my tree/sums").toFile()), 0).stream()
            .sorted()
            .toList());

    String sums = Files.readString(scratch.resolve("my tree/sums"), ISO_8859_1);
    assertEquals(10, sums.lines().count());
    assertEquals(Files.readString(scratch.resolve("expected"), ISO_8859_1), sums);
    run(new ProcessBuilder("sha256sum", "--check", "--strict", "--quiet", "my tree/sums"));
  }

  @Test
  void namesWhatItCannotReadAndDoesTheRest() throws Exception {
    Path good = Files.writeString(scratch.resolve("good"), "text");
    Path link = Files.createSymbolicLink(scratch.resolve("link"), good);
    // A regular file whose first byte cannot be read, even by root.
    try (Fork demo =
        Demos.start(
            "checksum", "/proc/self/mem", "@missing", link.toString(), "", scratch.toString())) {
      assertEquals(1, demo.exitCode());
      assertEquals(Hashing.sha256().hashString("text", UTF_8) + "  " + good + "\n", demo.out());
      assertContains(demo.err(), "checksum: /proc/self/mem: ");
      assertContains(demo.err(), "checksum: @missing: No such file or directory");
      assertContains(demo.err(), link + ": Is a link");
      assertContains(demo.err(), link + ": Skipped");
      assertEquals(5, demo.err().lines().count(), demo::err);
    }
  }

  @Test
  void saysWhatEachArgumentIsThatItWillNotHash() throws Exception {
    run(
        new ProcessBuilder(
            "sh",
            "-ec",
            "mkdir dir; : > file; mkfifo pipe; for to in dir file pipe gone; do ln -s $to to-$to; done"));
    String link = ": Is a link, which is not followed; ";
    assertEquals(
        List.of(
            "checksum: pipe: Is a FIFO, not a regular file",
            "checksum: /dev/null: Is a device, not a regular file",
            "checksum: to-dir" + link + "add a / to enter the directory",
            "checksum: to-file" + link + "name the file itself, " + scratch.toRealPath() + "/file",
            "checksum: to-pipe" + link + "it leads to a FIFO",
            "checksum: to-gone" + link + "it leads to nothing"),
        errorsOf(
            Demos.command(
                "checksum",
                "pipe",
                "/dev/null",
                "to-dir",
                "to-file",
                "to-pipe",
                "to-gone",
                "to-dir/"),
            1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"C", "C.UTF-8"})
  void anArgumentThatIsNotTextKeepsItsBytes(String locale) throws Exception {
    ProcessBuilder shell =
        new ProcessBuilder(
            "sh",
            "-ec",
            """
            a=$(printf 'bad\\376'); b=$(printf 'bad\\377'); echo a > "$a"; echo b > "$b"
            sha256sum "$PWD/$b" "$a" "$b" > expected
            exec "$@" "$a" "$b" "$PWD/$b" "$(printf 'gone\\377')" > sums
            """,
            "sh");
    shell.command().addAll(Demos.command("checksum").command());
    shell.environment().put("LC_ALL", locale);
    assertEquals(List.of("checksum: gone\\xff: No such file or directory"), errorsOf(shell, 1));
    assertEquals(
        Files.readString(scratch.resolve("expected"), ISO_8859_1),
        Files.readString(scratch.resolve("sums"), ISO_8859_1));
  }

  @Test
  void showsItsProgressOnATerminalAndKeepsItOutOfTheSums() throws Exception {
    assumeTrue(Files.isExecutable(Path.of("/usr/bin/script")), "needs script, for a terminal");
    Files.writeString(scratch.resolve("file"), "text");
    String demo =
        Demos.command("checksum", "file").command().stream()
            .map(word -> "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" "));
    Path screen = scratch.resolve("screen");
    ProcessBuilder terminal =
        new ProcessBuilder("/usr/bin/script", "-qec", demo + " > sums", "/dev/null");
    terminal.environment().put("SHELL", "/bin/sh");
    run(terminal.redirectOutput(screen.toFile()));
    String full = "[" + "#".repeat(30) + "] 1/1";
    assertEquals(
        "\r[" + "-".repeat(30) + "] 0/1\r" + full + "\r" + " ".repeat(full.length()) + "\r",
        Files.readString(screen));
    assertEquals(
        Hashing.sha256().hashString("text", UTF_8) + "  file\n",
        Files.readString(scratch.resolve("sums")));
  }

  private void run(ProcessBuilder command) throws Exception {
    assertEquals(List.of(), errorsOf(command, 0));
  }

  private List<String> errorsOf(ProcessBuilder command, int exitCode) throws Exception {
    Process process = command.directory(scratch.toFile()).start();
    String errors = new String(process.getErrorStream().readAllBytes(), UTF_8);
    assertEquals(exitCode, process.waitFor(), errors);
    return errors.lines().toList();
  }
}
