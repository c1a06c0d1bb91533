package dev.understudy.examples.checksum;

import dev.understudy.examples.support.Terminal;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Finds the regular files, and names on standard error whatever is left out. */
final class Listing extends SimpleFileVisitor<Path> {
  private final Map<String, Path> files = new TreeMap<>();
  private final @Nullable Object output = keyOfStandardOutput();
  private boolean complained;

  /** After {@code checksum . > sums} the output is among the files, and cannot hold its own sum. */
  private static @Nullable Object keyOfStandardOutput() {
    try {
      return Files.readAttributes(Path.of("/dev/stdout"), BasicFileAttributes.class).fileKey();
    } catch (IOException unknown) {
      return null;
    }
  }

  void add(String root) {
    boolean enter = root.endsWith("/");
    if (root.isEmpty()) {
      complain("''", "No such file or directory");
    } else if (Arguments.isDamaged(root)) {
      List<Path> originals = Arguments.originals(root);
      originals.forEach(original -> add(original, enter));
      if (originals.isEmpty()) {
        complain(root, "Has bytes that are not text in this locale; name its directory instead");
      }
    } else {
      try {
        add(Path.of(root), enter);
      } catch (InvalidPathException e) {
        complain(root, "Is not a file name here: " + e.getReason());
      }
    }
  }

  private void add(Path root, boolean enter) {
    try {
      Path start = enter && Files.isSymbolicLink(root) ? root.resolve(".") : root;
      BasicFileAttributes attributes =
          Files.readAttributes(start, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
      if (attributes.isSymbolicLink()) {
        complain(root, "Is a link, which is not followed; " + adviceForLink(root));
      } else if (attributes.isOther()) {
        complain(root, "Is " + kindOf(root) + ", not a regular file");
      } else {
        Files.walkFileTree(start, this);
      }
    } catch (IOException e) {
      complain(root, Terminal.reason(e));
    }
  }

  private static String adviceForLink(Path link) throws IOException {
    if (Files.isDirectory(link)) {
      return "add a / to enter the directory";
    } else if (Files.isRegularFile(link)) {
      return "name the file itself, " + FileNames.readable(link.toRealPath());
    }
    return Files.exists(link) ? "it leads to " + kindOf(link) : "it leads to nothing";
  }

  /** Names what is neither a regular file nor a directory, by the type bits of its mode. */
  private static String kindOf(Path special) {
    try {
      return switch ((int) Files.getAttribute(special, "unix:mode") >> 12) {
        case 1 -> "a FIFO";
        case 12 -> "a socket";
        default -> "a device";
      };
    } catch (IOException | UnsupportedOperationException unknown) {
      return "a special file";
    }
  }

  /** Returns each file once, in the order of the bytes of their names. */
  List<Path> sorted() {
    return List.copyOf(files.values());
  }

  boolean hasComplained() {
    return complained;
  }

  void complain(Path file, String reason) {
    complain(FileNames.readable(file), reason);
  }

  private void complain(String name, String reason) {
    complained = true;
    System.err.println("checksum: " + name + ": " + reason);
  }

  @Override
  public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
    if (!attributes.isRegularFile()) {
      String kind = attributes.isSymbolicLink() ? "a link" : kindOf(file);
      System.err.println("checksum: " + FileNames.readable(file) + ": Skipped, as it is " + kind);
    } else if (output == null || !output.equals(attributes.fileKey())) {
      files.put(FileNames.raw(file), file);
    }
    return FileVisitResult.CONTINUE;
  }

  @Override
  public FileVisitResult visitFileFailed(Path file, IOException cause) {
    complain(file, Terminal.reason(cause));
    return FileVisitResult.CONTINUE;
  }

  @Override
  public FileVisitResult postVisitDirectory(Path directory, @Nullable IOException cause) {
    return cause == null ? FileVisitResult.CONTINUE : visitFileFailed(directory, cause);
  }
}
