package dev.understudy.examples.checksum;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.base.Utf8;
import com.google.common.hash.HashCode;
import java.net.URI;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Writes file names as {@code sha256sum} reads them: byte for byte, with three escapes. */
final class FileNames {
  private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");

  private FileNames() {}

  /**
   * Returns the path with one character for each of its bytes. {@link Path#toString} loses the
   * bytes that the locale cannot decode, but a path's URI keeps them.
   */
  static String raw(Path file) {
    List<String> parts =
        Splitter.on('/')
            .omitEmptyStrings()
            .splitToList(URI.create(file.toUri().toASCIIString()).getRawPath());
    String names =
        String.join("/", parts.subList(parts.size() - file.getNameCount(), parts.size()));
    return Objects.toString(file.getRoot(), "")
        + ESCAPE
            .matcher(names)
            .replaceAll(
                hex ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(hex.group(1), 16))));
  }

  /** The reverse of {@link #raw}, for a path with at least one name. */
  static Path fromRaw(String raw) {
    StringBuilder uri = new StringBuilder("file://");
    for (String name : Splitter.on('/').omitEmptyStrings().split(raw)) {
      uri.append('/').append(HexFormat.of().withPrefix("%").formatHex(name.getBytes(ISO_8859_1)));
    }
    Path absolute = Path.of(URI.create(uri.toString()));
    return raw.startsWith("/") ? absolute : absolute.subpath(0, absolute.getNameCount());
  }

  static byte[] line(HashCode sum, Path file) {
    String raw = raw(file);
    String name = escape(raw);
    String mark = name.equals(raw) ? "" : "\\";
    // A bare dash would mean standard input.
    return (mark + sum + "  " + (name.equals("-") ? "./-" : name) + "\n").getBytes(ISO_8859_1);
  }

  /** Returns the path on one line, for a person to read. Stray bytes are shown as in a shell. */
  static String readable(Path file) {
    String name = escape(raw(file));
    byte[] bytes = name.getBytes(ISO_8859_1);
    return Utf8.isWellFormed(bytes)
        ? new String(bytes, UTF_8)
        : name.chars()
            .mapToObj(each -> each < 0x80 ? Character.toString(each) : "\\x%02x".formatted(each))
            .collect(Collectors.joining());
  }

  private static String escape(String raw) {
    return raw.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r");
  }
}
