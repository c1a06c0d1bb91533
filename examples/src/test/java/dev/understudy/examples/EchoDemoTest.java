package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.fixtures.Fork;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EchoDemoTest {
  @Test
  void linesBehindCrashesComeOutUnchangedAndLinesAfterStopGetANotice() throws Exception {
    try (Fork demo = Demos.start("echo")) {
      String input =
          "\uFEFFcrash\r\ngrüße 日本\r\n\n crash\n" + "crash\n".repeat(20) + "last\nstop\r\nlate";
      demo.input().write(input.getBytes(UTF_8));
      demo.input().close();

      assertEquals(0, demo.exitCode());
      assertEquals("grüße 日本\r\n\n crash\nlast\n", demo.out());
      assertContains(demo.err(), "line 1 asked for a crash");
      assertContains(demo.err(), "line 27 not sent: the mailbox is closed");
    }
  }

  @Test
  void aLineLargerThanTheHeapGetsOneLineThatStatesTheLimit(@TempDir Path scratch) throws Exception {
    Path input = Files.writeString(scratch.resolve("input"), "first\n");
    try (RandomAccessFile file = new RandomAccessFile(input.toFile(), "rw")) {
      file.setLength(100 << 20);
    }
    ProcessBuilder command = Demos.command("echo").redirectInput(input.toFile());
    command.command().add(1, "-Xmx32m");
    Process demo = command.start();

    assertEquals("first\n", new String(demo.getInputStream().readAllBytes(), UTF_8));
    String err = new String(demo.getErrorStream().readAllBytes(), UTF_8);
    assertContains(err, "echo: line 2 is longer than the limit of ");
    assertEquals(1, err.lines().count(), err);
    assertEquals(1, demo.waitFor());
  }

  @Test
  void answersEachLineAtOnceAndEndsQuietlyWhenItsReaderHasGone() throws Exception {
    Process demo = Demos.command("echo").start();
    try {
      OutputStream input = demo.getOutputStream();
      input.write("a\n".getBytes(UTF_8));
      input.flush();
      assertEquals("a\n", new String(demo.getInputStream().readNBytes(2), UTF_8));
      demo.getInputStream().close();

      assertThrows(
          IOException.class,
          () -> {
            while (true) {
              input.write("more\n".getBytes(UTF_8));
            }
          });
      assertEquals("", new String(demo.getErrorStream().readAllBytes(), UTF_8));
      assertEquals(141, demo.waitFor());
    } finally {
      demo.destroyForcibly();
    }
  }
}
