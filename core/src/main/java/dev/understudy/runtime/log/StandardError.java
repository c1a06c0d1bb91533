package dev.understudy.runtime.log;

import com.google.common.base.Throwables;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.helpers.NOPLoggerFactory;

/** Where the log's lines go if SLF4J has found no provider, and would discard them. */
public final class StandardError {
  /** Whoever chose a provider that discards everything has asked for silence. */
  private static final boolean SILENCE_WAS_CHOSEN =
      System.getProperty("slf4j.provider") != null || isPresent("org.slf4j.nop.NOPServiceProvider");

  private StandardError() {}

  /** Returns whether this stands in for the log. While SLF4J is starting, the answer is no. */
  public static boolean isTheLog() {
    return !SILENCE_WAS_CHOSEN && LoggerFactory.getILoggerFactory() instanceof NOPLoggerFactory;
  }

  /** Gives a line to the logger, or else prints it in one piece. */
  static void printOrLog(Logger logger, boolean error, String format, @Nullable Object... values) {
    if (isTheLog()) {
      FormattingTuple line = MessageFormatter.arrayFormat(format, values);
      Throwable cause = line.getThrowable();
      System.err.print(
          (error ? "[understudy] ERROR " : "[understudy] WARN ")
              + line.getMessage()
              + System.lineSeparator()
              + (cause == null ? "" : Throwables.getStackTraceAsString(cause)));
      System.err.flush();
    } else if (error) {
      logger.error(format, values);
    } else {
      logger.warn(format, values);
    }
  }

  private static boolean isPresent(String type) {
    try {
      Class.forName(type, false, LoggerFactory.class.getClassLoader());
      return true;
    } catch (ClassNotFoundException | LinkageError absent) {
      return false;
    }
  }
}
