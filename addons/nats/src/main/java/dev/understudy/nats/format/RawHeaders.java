package dev.understudy.nats.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.io.BaseEncoding;
import io.nats.client.impl.Headers;
import java.util.Arrays;

/**
 * A block of headers as the server stores it. The server takes any bytes there, whereas jnats
 * throws at all but printable ASCII in well-formed lines.
 */
public final class RawHeaders {
  private static final byte[] FIRST_LINE = "NATS/1.0\r\n".getBytes(ISO_8859_1);
  private static final CharMatcher BLANK = CharMatcher.anyOf(" \t\r");

  private RawHeaders() {}

  /** True for a block that jnats surely reads, and takes for no status. Allocates nothing. */
  public static boolean isPlain(byte[] bytes, int from, int to) {
    int at = from + FIRST_LINE.length;
    int end = to - 2;
    if (at >= end
        || !Arrays.equals(bytes, from, at, FIRST_LINE, 0, FIRST_LINE.length)
        || !endsLine(bytes, end)) {
      return false;
    }
    while (at < end) {
      int name = at;
      while (bytes[at] > ' ' && bytes[at] <= '~' && bytes[at] != ':') {
        at++;
      }
      if (at == name || bytes[at] != ':') {
        return false;
      }
      while (bytes[at] >= ' ' && bytes[at] <= '~') {
        at++;
      }
      if (at >= end || !endsLine(bytes, at)) {
        return false;
      }
      at += 2;
    }
    return true;
  }

  private static boolean endsLine(byte[] bytes, int at) {
    return bytes[at] == '\r' && bytes[at + 1] == '\n';
  }

  /**
   * Reads any bytes. What jnats would refuse in a name or a value is percent-encoded, and a line
   * without a name, such as the first, is left out.
   */
  public static Headers read(byte[] block) {
    Headers headers = new Headers();
    for (String line : Splitter.on('\n').split(new String(block, ISO_8859_1))) {
      int colon = line.indexOf(':');
      if (colon > 0 && !line.startsWith("NATS/")) {
        headers.add(
            escape(line.substring(0, colon), '!'),
            escape(BLANK.trimFrom(line.substring(colon + 1)), ' '));
      }
    }
    return headers;
  }

  private static String escape(String text, char lowest) {
    StringBuilder escaped = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char letter = text.charAt(i);
      if (letter >= lowest && letter <= '~') {
        escaped.append(letter);
      } else {
        escaped.append('%').append(BaseEncoding.base16().encode(new byte[] {(byte) letter}));
      }
    }
    return escaped.toString();
  }
}
