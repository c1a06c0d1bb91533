package dev.understudy.examples.checksum;

import dev.understudy.examples.support.Terminal;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Finds the regular files, and names on standard error whatever cannot be read. */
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
    try {
      Path start = Path.of(root);
      if (root.isEmpty()) {
        complain("''", "No such file or directory");
      } else if (Files.isSymbolicLink(start) && !root.endsWith("/")) {
        complain(start, "Is a link, which is not followed; add a / to enter a linked directory");
      } else {
        Files.walkFileTree(Files.isSymbolicLink(start) ? start.resolve(".") : start, this);
      }
    } catch (InvalidPathException e) {
      complain(root, "Is not a file name in this locale; try LC_ALL=C.UTF-8");
    } catch (IOException e) {
      complain(root, Terminal.reason(e));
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
    if (attributes.isRegularFile() && (output == null || !output.equals(attributes.fileKey()))) {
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
