package dev.understudy.examples;

import static dev.understudy.examples.Demos.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.fixtures.Fork;
import java.io.IOException;
import java.io.OutputStream;
import org.junit.jupiter.api.Test;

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
