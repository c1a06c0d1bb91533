package dev.understudy.examples.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import dev.understudy.actor.ActorSystem;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The standard streams: UTF-8 in any locale, and never failing unnoticed. */
public final class Terminal {
  /** What a shell reports for a program that wrote to a closed pipe. */
  private static final int BROKEN_PIPE = 141;

  private static volatile @Nullable String outputFailure;

  private Terminal() {}

  /** Replaces {@code System.out} and {@code System.err}. */
  public static void install() {
    FileOutputStream out =
        new FileOutputStream(FileDescriptor.out) {
          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            try {
              super.write(bytes, offset, length);
            } catch (IOException e) {
              outputFailure = reason(e);
              throw e;
            }
          }
        };
    System.setOut(new PrintStream(new BufferedOutputStream(out), true, UTF_8));
    System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
  }

  /** Returns whether a write to standard output has failed, as when its reader has gone. */
  public static boolean isOutputLost() {
    return outputFailure != null;
  }

  /** Flushes standard output, and returns the exit code: the given one, unless output was lost. */
  public static int finish(int code) {
    System.out.flush();
    String failure = outputFailure;
    if (failure == null) {
      return code;
    }
    if ("Broken pipe".equals(failure)) {
      return BROKEN_PIPE;
    }
    System.err.println("Cannot write to standard output: " + failure);
    return 1;
  }

  /** Turns off the system's log of events, for a demo whose own listener prints them. */
  public static void muteEventLog() {
    ((LoggerContext) LoggerFactory.getILoggerFactory())
        .getLogger(ActorSystem.class)
        .setLevel(Level.OFF);
  }

  /** Returns what went wrong with a file, in words and without its name. */
  public static String reason(Throwable problem) {
    if (problem instanceof NoSuchFileException) {
      return "No such file or directory";
    }
    if (problem instanceof AccessDeniedException) {
      return "Permission denied";
    }
    String reason =
        problem instanceof FileSystemException file ? file.getReason() : problem.getMessage();
    return reason == null ? problem.toString() : reason;
  }
}
