package dev.understudy.examples.echo;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Splits input into lines that keep their bytes and their endings. A byte-order mark is not part of
 * a line; if it marks UTF-16 or UTF-32, the lines are turned into UTF-8.
 */
final class Lines {
  /** One line, with its ending if it had one. Each character of {@code raw} stands for a byte. */
  record Line(long number, String raw) {
    boolean is(String word) {
      return raw.startsWith(word) && ENDINGS.contains(raw.substring(word.length()));
    }

    byte[] bytes() {
      return raw.getBytes(ISO_8859_1);
    }
  }

  private static final ImmutableSet<String> ENDINGS = ImmutableSet.of("", "\n", "\r\n", "\r");

  /** The mark of UTF-32LE begins with that of UTF-16LE, so it is tried first. */
  private static final ImmutableList<Charset> MARKED =
      ImmutableList.of(
          UTF_8, Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE);

  /** The longest line, in bytes. A full mailbox of such lines, and their copies, fit the heap. */
  static final int LIMIT = (int) Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 32);

  private final BufferedReader reader;
  private final int limit;
  private final boolean wide;
  private long number;

  Lines(InputStream source, int limit) throws IOException {
    this.limit = limit;
    InputStream in = new BufferedInputStream(source);
    Charset charset = skipMark(in);
    wide = !charset.equals(UTF_8);
    reader = new BufferedReader(new InputStreamReader(in, wide ? charset : ISO_8859_1));
  }

  private static Charset skipMark(InputStream in) throws IOException {
    for (Charset charset : MARKED) {
      if (skip(in, "\uFEFF".getBytes(charset))) {
        return charset;
      }
    }
    return UTF_8;
  }

  /** Reads no further than the first byte that differs, so a short line is not held up. */
  private static boolean skip(InputStream in, byte[] prefix) throws IOException {
    in.mark(prefix.length);
    for (byte expected : prefix) {
      if (in.read() != Byte.toUnsignedInt(expected)) {
        in.reset();
        return false;
      }
    }
    return true;
  }

  /**
   * Returns the next line, or null at the end of input.
   *
   * @throws IOException if the line, with its ending, has more bytes than the limit
   */
  @Nullable Line next() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int next = reader.read(); next >= 0; next = reader.read()) {
      text.append((char) next);
      checkLength(text.length());
      if (next == '\n' || (next == '\r' && peek() != '\n')) {
        break;
      }
    }
    if (text.isEmpty()) {
      return null;
    }
    String raw = wide ? new String(text.toString().getBytes(UTF_8), ISO_8859_1) : text.toString();
    checkLength(raw.length());
    return new Line(++number, raw);
  }

  private void checkLength(int bytes) throws IOException {
    if (bytes > limit) {
      throw new IOException(
          String.format(
              Locale.ROOT,
              "line %d is longer than the limit of %,d bytes (64 MiB, or a 32nd of the heap if that"
                  + " is less); it and the lines after it were not echoed",
              number + 1,
              limit));
    }
  }

  private int peek() throws IOException {
    reader.mark(1);
    int next = reader.read();
    reader.reset();
    return next;
  }
}
