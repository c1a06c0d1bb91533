package dev.understudy.examples.echo;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LinesTest {
  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void markedInputBecomesUtf8WithoutTheMark(String charset) throws IOException {
    byte[] input = "\uFEFFé😀\r\n\nb\rlast".getBytes(Charset.forName(charset));
    assertEquals(List.of("é😀\r\n", "\n", "b\r", "last"), read(input, UTF_8));
  }

  @Test
  void bytesThatAreNotUtf8AreKept() throws IOException {
    assertEquals(List.of("ÿé\n", "ï»"), read("ÿé\nï»".getBytes(ISO_8859_1), ISO_8859_1));
  }

  @Test
  void emptyInputHasNoLines() throws IOException {
    assertEquals(List.of(), read(new byte[0], UTF_8));
    assertEquals(List.of(), read("\uFEFF".getBytes(UTF_8), UTF_8));
  }

  @Test
  void theLimitCountsTheBytesThatWouldComeOut() throws IOException {
    assertEquals(List.of("1234567\n"), read("1234567\n".getBytes(UTF_8), UTF_8));
    for (byte[] input :
        List.of("ok\n12345678\n".getBytes(UTF_8), "\uFEFFok\n日本語".getBytes(UTF_16LE))) {
      String message = assertThrows(IOException.class, () -> read(input, UTF_8)).getMessage();
      assertTrue(message.startsWith("line 2 is longer than the limit of 8 bytes"), message);
    }
  }

  private static List<String> read(byte[] input, Charset output) throws IOException {
    Lines lines = new Lines(new ByteArrayInputStream(input), 8);
    List<String> result = new ArrayList<>();
    for (Lines.Line line = lines.next(); line != null; line = lines.next()) {
      result.add(new String(line.bytes(), output));
    }
    return result;
  }
}
