package dev.understudy.nats.connection;

import com.google.common.base.Ascii;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the user's permissions have forbidden. The server says so to the connection, naming only the
 * subject, and the request itself is left without an answer. Safe for any thread.
 */
public final class Denials {
  private static final Pattern VIOLATION =
      Pattern.compile(
          "Permissions Violation for (Publish|Subscription) to \"([^\"]*)\"",
          Pattern.CASE_INSENSITIVE);

  /** The server's own words. */
  public static final class Denied extends IOException {
    private static final long serialVersionUID = 1;

    private final long heard = System.nanoTime();

    Denied(String error) {
      super("the user lacks a permission: " + error);
    }
  }

  private final Map<CompletableFuture<?>, String> unanswered = new ConcurrentHashMap<>();
  private final Cache<String, Denied> publishes =
      CacheBuilder.newBuilder().maximumSize(256).build();

  /** Reported once, though no answer gets through from then until the next connection. */
  private volatile @Nullable Denied subscription;

  void hear(String error) {
    Matcher violation = VIOLATION.matcher(error);
    if (!violation.find()) {
      return;
    }
    Denied denied = new Denied(error);
    String subject = violation.group(2);
    if (!Ascii.equalsIgnoreCase(violation.group(1), "Publish")) {
      subscription = denied;
      return;
    }
    publishes.put(subject, denied);
    unanswered.forEach(
        (answer, sentTo) -> {
          if (sentTo.equals(subject)) {
            answer.completeExceptionally(denied);
          }
        });
  }

  void disconnected() {
    subscription = null;
  }

  /** Fails the future if the subject is denied before {@link #forget}. Call before sending. */
  void watch(CompletableFuture<?> answer, String subject) {
    unanswered.put(answer, subject);
  }

  @SuppressWarnings("CollectionUndefinedEquality") // identity is what is meant
  void forget(CompletableFuture<?> answer) {
    unanswered.remove(answer);
  }

  /** The denial, if any, that explains the silence after a request sent at this nano time. */
  public @Nullable Denied since(long sent, Predicate<String> subjects) {
    for (Map.Entry<String, Denied> each : publishes.asMap().entrySet()) {
      if (each.getValue().heard - sent >= 0 && subjects.test(each.getKey())) {
        return each.getValue();
      }
    }
    return subscription;
  }

  /** Set if what is sent may well arrive, but its answer cannot. */
  @Nullable Denied ofAnswers() {
    return subscription;
  }
}
