package dev.understudy.nats.connection;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.understudy.nats.format.RawHeaders;
import io.nats.client.impl.Headers;
import io.nats.client.support.IncomingHeadersProcessor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Passes on what a server sends, with the headers that jnats cannot read rewritten. jnats parses
 * them on the connection's one reader thread, which ends at the first that it refuses, and offers
 * no hook but the socket.
 *
 * <p>The server sends lines, two of which announce bytes that follow, and then a line end:
 *
 * <pre>
 * MSG  subject sid [reply] size
 * HMSG subject sid [reply] header-size total-size
 * </pre>
 *
 * <p>Confined to the thread that reads.
 */
public final class HeaderFilter {
  private static final byte[] PLAIN = "MSG ".getBytes(ISO_8859_1);
  private static final byte[] WITH_HEADERS = "HMSG ".getBytes(ISO_8859_1);
  private static final int LINE_END = 2;

  /** As {@link java.io.InputStream#read(byte[], int, int)}. */
  public interface Source {
    int read(byte[] into, int offset, int length) throws IOException;
  }

  private final Source source;

  // What has been read from the source and not given out is buffer[position, limit).
  private byte[] buffer = new byte[64 << 10];
  private int position;
  private int limit;

  // Still to be given out for the current frame: first the rewritten bytes, then so many others.
  private ByteBuffer rewritten = ByteBuffer.allocate(0);
  private int unchanged;

  private boolean greeted;

  public HeaderFilter(Source source) {
    this.source = source;
  }

  /** Waits for the source only while it has nothing to give. */
  public int read(byte[] into, int offset, int length) throws IOException {
    int given = 0;
    while (given < length) {
      if (rewritten.hasRemaining()) {
        int count = Math.min(rewritten.remaining(), length - given);
        rewritten.get(into, offset + given, count);
        given += count;
      } else if (unchanged > 0 && position < limit) {
        int count = Math.min(Math.min(unchanged, limit - position), length - given);
        System.arraycopy(buffer, position, into, offset + given, count);
        position += count;
        unchanged -= count;
        given += count;
      } else if (!greeted && unchanged == 0 && given > 0) {
        // jnats throws if more comes with the greeting, such as the reason that it is turned away.
        greeted = true;
        break;
      } else if (unchanged > 0 || !startFrame()) {
        if (given > 0) {
          break;
        } else if (!fill()) {
          return -1;
        }
      }
    }
    return given;
  }

  private boolean fill() throws IOException {
    System.arraycopy(buffer, position, buffer, 0, limit - position);
    limit -= position;
    position = 0;
    if (limit == buffer.length) {
      buffer = Arrays.copyOf(buffer, limit * 2);
    }
    int count = source.read(buffer, limit, buffer.length - limit);
    limit += Math.max(0, count);
    return count >= 0;
  }

  /** False if the next frame's line and headers have not all arrived. */
  private boolean startFrame() throws IOException {
    int next = position;
    do {
      if (next == limit) {
        return false;
      }
    } while (buffer[next++] != '\n');
    int line = next - position;
    boolean hasHeaders = startsWith(WITH_HEADERS);
    if (!hasHeaders && !startsWith(PLAIN)) {
      unchanged = line;
      return true;
    }
    int lastWord = wordBefore(next - LINE_END);
    int total = number(lastWord, next - LINE_END);
    if (hasHeaders) {
      int sizes = wordBefore(lastWord - 1);
      int size = number(sizes, lastWord - 1);
      if (limit - next < size) {
        return false;
      }
      if (!RawHeaders.isPlain(buffer, next, next + size)) {
        int route = position + WITH_HEADERS.length;
        String address = new String(buffer, route, sizes - route, ISO_8859_1);
        byte[] block = Arrays.copyOfRange(buffer, next, next + size);
        // A stored message that looks like a status would otherwise lose its body.
        if (address.contains(" $JS.ACK.") || !isStatus(block)) {
          rewritten = frame(address, RawHeaders.read(block), total - size);
          position = next + size;
          unchanged = total - size + LINE_END;
          return true;
        }
      }
    }
    unchanged = line + total + LINE_END;
    return true;
  }

  private static boolean isStatus(byte[] block) {
    try {
      return new IncomingHeadersProcessor(block).getStatus() != null;
    } catch (RuntimeException unreadable) {
      return false;
    }
  }

  private static ByteBuffer frame(String address, Headers headers, int body) {
    String block = headers.isEmpty() ? "" : new String(headers.getSerialized(), ISO_8859_1);
    String line =
        block.isEmpty()
            ? "MSG " + address + body
            : "HMSG " + address + block.length() + " " + (block.length() + body);
    return ByteBuffer.wrap((line + "\r\n" + block).getBytes(ISO_8859_1));
  }

  /** The buffer holds a line end, at which this stops at the latest. */
  private boolean startsWith(byte[] word) {
    for (int i = 0; i < word.length; i++) {
      if (buffer[position + i] != word[i]) {
        return false;
      }
    }
    return true;
  }

  private int wordBefore(int end) {
    int start = end;
    while (start > position && buffer[start - 1] != ' ') {
      start--;
    }
    return start;
  }

  private int number(int from, int to) throws IOException {
    int value = 0;
    for (int at = from; at < to; at++) {
      if (buffer[at] < '0' || buffer[at] > '9' || to - from > 9) {
        throw new IOException("the server announced a message without a valid size");
      }
      value = value * 10 + buffer[at] - '0';
    }
    return value;
  }
}
