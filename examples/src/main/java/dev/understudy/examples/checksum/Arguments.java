package dev.understudy.examples.checksum;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Recovers file names that the JVM damaged when it decoded the command line. */
final class Arguments {
  private static final char UNDECODED = '\uFFFD';

  private Arguments() {}

  static boolean isDamaged(String argument) {
    return argument.indexOf(UNDECODED) >= 0;
  }

  /** Returns each path on the command line that decodes to the argument. Only Linux tells. */
  static List<Path> originals(String argument) {
    try {
      Charset locale = Charset.forName(System.getProperty("sun.jnu.encoding"));
      return Splitter.on('\0')
          .splitToStream(Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1))
          .filter(raw -> new String(raw.getBytes(ISO_8859_1), locale).equals(argument))
          .map(FileNames::fromRaw)
          .toList();
    } catch (IOException | IllegalArgumentException unknown) {
      return List.of();
    }
  }
}
