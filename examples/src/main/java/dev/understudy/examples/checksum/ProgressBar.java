package dev.understudy.examples.checksum;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A bar on standard error, if that is a terminal. It is wiped when closed. */
final class ProgressBar implements AutoCloseable {
  private static final int WIDTH = 30;

  private final long total;
  private final boolean visible = isErrorATerminal();

  // The map reports its progress one call at a time.
  private long shownPercent = -1;
  private int shownLength;

  ProgressBar(long total) {
    this.total = total;
    show(0);
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal needs Java 22
  private static boolean isErrorATerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException notLinux) {
      return System.console() != null; // which is not so once standard output is redirected
    }
  }

  void show(long done) {
    if (!visible || total == 0 || done * 100 / total == shownPercent) {
      return;
    }
    shownPercent = done * 100 / total;
    int filled = (int) (done * WIDTH / total);
    String bar = "[" + "#".repeat(filled) + "-".repeat(WIDTH - filled) + "] " + done + "/" + total;
    shownLength = bar.length();
    System.err.print("\r" + bar);
  }

  @Override
  public void close() {
    if (shownLength > 0) {
      System.err.print("\r" + " ".repeat(shownLength) + "\r");
    }
  }
}
