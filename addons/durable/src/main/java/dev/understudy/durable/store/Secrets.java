package dev.understudy.durable.store;

import com.google.common.base.Throwables;
import dev.understudy.durable.DurableException;
import java.sql.SQLException;
import java.util.Objects;
import java.util.regex.Pattern;

/** Keeps passwords out of what is logged and thrown: pools and drivers quote their URL. */
public final class Secrets {
  private static final Pattern PASSWORD =
      Pattern.compile(
          "(?is)(?<=password=)(?!\\*\\*\\*$).+|(?<=://)(?!\\*\\*\\*@)[^/:\\s]*:.*(?=@)");

  private Secrets() {}

  /** Returns the exception for a failed call, with the database's reason. */
  public static DurableException failure(String what, Throwable cause) {
    return new DurableException(what + ": " + reason(cause), hide(cause));
  }

  /** Returns the messages of an exception and of its root cause, on one line. */
  public static String reason(Throwable failure) {
    String text = describe(failure);
    String root = describe(Throwables.getRootCause(failure));
    return (text.contains(root) ? text : text + " (" + root + ")").replaceAll("\\s+", " ");
  }

  private static String describe(Throwable failure) {
    return hide(Objects.requireNonNullElse(failure.getMessage(), failure.toString()));
  }

  private static String hide(String text) {
    return PASSWORD.matcher(text).replaceAll("***");
  }

  private static Throwable hide(Throwable failure) {
    if (Throwables.getCausalChain(failure).stream()
        .noneMatch(each -> PASSWORD.matcher(each.toString()).find())) {
      return failure;
    }
    Throwable copy =
        new SQLException(
            hide(failure.toString()), failure.getCause() == null ? null : hide(failure.getCause()));
    copy.setStackTrace(failure.getStackTrace());
    return copy;
  }
}
