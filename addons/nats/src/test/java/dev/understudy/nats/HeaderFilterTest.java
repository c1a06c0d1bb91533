package dev.understudy.nats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.base.Splitter;
import dev.understudy.nats.connection.HeaderFilter;
import io.nats.client.support.IncomingHeadersProcessor;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class HeaderFilterTest {
  private static final String DELIVERY = "jobs 1 $JS.ACK.s.c.1.1.1.1.0 ";

  private final Random random = new Random(1);

  private static String frame(String address, String headers, String body) {
    int size = headers.length();
    return String.format(
        "HMSG %s%s %s\r\n%s%s\r\n", address, size, size + body.length(), headers, body);
  }

  /** Reads and is read in pieces of every size. */
  private String filter(String sent) throws IOException {
    ByteArrayInputStream socket = new ByteArrayInputStream(sent.getBytes(ISO_8859_1));
    int piece = 1 << random.nextInt(sent.length() > 10_000 ? 10 : 0, 17);
    HeaderFilter filter =
        new HeaderFilter(
            (into, offset, length) ->
                socket.read(into, offset, Math.min(length, 1 + random.nextInt(piece))));
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    byte[] buffer = new byte[2 + random.nextInt(200)];
    for (int count; (count = filter.read(buffer, 1, buffer.length - 1)) >= 0; ) {
      received.write(buffer, 1, count);
    }
    return received.toString(ISO_8859_1);
  }

  @Test
  void whatJnatsReadsPassesUnchanged() throws IOException {
    String inBody = frame(DELIVERY, "\u00fc", "");
    String sent =
        "INFO {}\r\nPING\r\n"
            + ("MSG a 1 " + inBody.length() + "\r\n" + inBody + "\r\n")
            + "MSG a 1 b 0\r\n\r\n"
            + frame(DELIVERY, "NATS/1.0\r\nA: b c\r\n\r\n", inBody)
            + frame("inbox 2 ", "NATS/1.0 503\r\n\r\n", "")
            + frame("inbox 2 ", "NATS/1.0 408 Request Timeout\r\nNats-Pending-Bytes: 1\r\n\r\n", "")
            + "-ERR 'Stale Connection'\r\n";
    for (int i = 0; i < 200; i++) {
      assertEquals(sent, filter(sent));
    }
    String large = frame(DELIVERY, "NATS/1.0\r\nA: " + "b".repeat(200_000) + "\r\n\r\n", "c");
    assertEquals(large, filter(large));
  }

  @Test
  void otherBytesArePercentEncoded() throws IOException {
    assertEquals(
        frame(DELIVERY, "NATS/1.0\r\nA%20b:M%C3%BCller%00\r\n\r\n", "body"),
        filter(frame(DELIVERY, "NATS/1.0\r\nA b: M\u00c3\u00bcller\0\r\n\r\n", "body")));
  }

  @Test
  void jnatsReadsWhateverWasStored() throws IOException {
    List<String> pieces =
        List.of("\r\n", "\r\n", "\r", "\n", ":", ": ", " ", "\t", "A", "A: b\r\n", "\u00fc", "404");
    for (int i = 0; i < 5_000; i++) {
      StringBuilder headers = new StringBuilder(i % 8 == 0 ? "" : "NATS/1.0");
      headers.append(i % 4 == 0 ? "" : "\r\n");
      random.ints(random.nextInt(7), 0, pieces.size()).forEach(n -> headers.append(pieces.get(n)));
      headers.append(i % 3 == 0 ? "" : "\r\n\r\n");

      String received = filter(frame(DELIVERY, headers.toString(), "body") + "PING\r\n");

      int start = received.indexOf('\n') + 1;
      List<String> words = Splitter.on(' ').splitToList(received.substring(0, start - 2));
      int size = words.get(0).equals("MSG") ? 0 : Integer.parseInt(words.get(4));
      assertEquals(size + 4, Integer.parseInt(words.get(words.size() - 1)));
      assertEquals("body\r\nPING\r\n", received.substring(start + size));
      if (words.get(0).equals("HMSG")) {
        byte[] block = received.substring(start, start + size).getBytes(ISO_8859_1);
        assertNull(new IncomingHeadersProcessor(block).getStatus());
      }
    }
  }

  @Test
  void aFrameWithoutASizeEndsTheConnection() {
    assertThrows(IOException.class, () -> filter("MSG a 1 x\r\n"));
  }
}
